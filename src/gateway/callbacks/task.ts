import type { Env } from '../../env.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { nodeAt } from '../../expressions/wait-links.ts';
import { hasExpression, withoutExpressions } from '../../expressions/written.ts';
import { jsonResponse } from '../../formats/exact-json.ts';
import { externalTask, resultSchemaField } from '../../nodes/waiting/external-task.ts';
import { linkSlotOf } from '../../workflow/callback-urls.ts';
import type { ExecutionError } from '../../workflow/execution.ts';
import { describeProblems } from '../../workflow/inputs.ts';
import { asObject, isObject, type Json } from '../../workflow/json.ts';
import { checkJsonSchema } from '../../workflow/json-schema.ts';
import { withOriginsOf } from '../../workflow/long-integers.ts';
import { type Declined, refusal } from '../answers/declined.ts';
import type { Content } from '../body/content.ts';
import { Spool } from '../spool.ts';
import type { CallbackContext } from './context.ts';
import { type CallbackExecution, notWaiting, submitCallback, type UnfinishedExecution } from './execution.ts';
import { notOpenYet, readPosted, stateOfLink } from './links.ts';

const ERROR_CHARACTERS = 2000;
const PROBLEMS_IN_MESSAGE = 20;

/** A task's URL: GET describes the task, and POST or PUT submits its result. */
export async function serveTask(callback: CallbackContext): Promise<Response | Declined> {
  const { context, request, execution, waitId } = callback;
  if (request.method === 'POST' || request.method === 'PUT') {
    const content = await readPosted(callback);
    return 'outcome' in content ? content : submitResult(context.env, execution, waitId, content);
  }
  const task = stateOfLink(execution, 'task', waitId);
  if (task === 'closed') return notWaiting();
  return task === 'coming' ? notOpenYet('task') : jsonResponse(task);
}

/** The body is `{ result }` or `{ error }`. */
export async function submitResult(
  env: Env,
  execution: CallbackExecution,
  waitId: string,
  { body: sent, warnings = [] }: Content,
): Promise<Response | Declined> {
  const task = stateOfLink(execution, 'task', waitId);
  if (task === 'closed' || execution.status !== null) return notWaiting();
  const { result, error: reported } = asObject(sent);
  const error = reported === undefined || reported === null || reported === false ? undefined : errorOf(reported);
  if (!error) {
    if (result === undefined)
      return refusal(400, 'invalid_input', 'Send JSON such as { "result": … } or { "error": "what went wrong" }.');
    const known = task === 'coming' ? await loadSavedTask(env, execution, waitId) : task;
    const fault = known ? await checkResult(result, known.resultSchema, warnings) : notOpenYet('task');
    if (fault) return fault;
  }
  const slot = linkSlotOf('task', waitId);
  const ending = {
    items: error ? [] : [{ json: withOriginsOf(sent, { result: result ?? null }) }],
    error,
    ...(warnings.length > 0 && { warnings }),
    spool: new Spool(env.BUCKET),
  };
  if ((await submitCallback(env, execution, { slot, fingerprint: slot }, ending)) === 'conflict') return notWaiting();
  return Response.json({ message: 'The result is stored.', executionId: execution.executionId });
}

/** A result that comes early can be checked only against a schema without expressions. */
async function loadSavedTask(
  env: Env,
  { versionId }: UnfinishedExecution,
  waitId: string,
): Promise<{ resultSchema?: Json } | undefined> {
  const { nodes, nodeNames } = (await loadWorkflow(env, versionId)).compiled;
  const node = nodes.get(nodeAt(waitId, nodeNames) ?? '');
  const written = node?.saved.parameters.resultSchema ?? '';
  if (node?.node.type !== externalTask.type || hasExpression(written)) return undefined;
  return { resultSchema: resultSchemaField.safeParse(withoutExpressions(written)).data };
}

async function checkResult(result: Json, schema: Json | undefined, warnings: string[]): Promise<Declined | undefined> {
  const warn = (message: string): void => void warnings.push(message);
  const problems = isObject(schema) ? await checkJsonSchema(result, schema, { warn }) : [];
  if (problems.length === 0) return undefined;
  const message = `The result does not match the task's schema. ${describeProblems(problems.slice(0, PROBLEMS_IN_MESSAGE))}`;
  return refusal(400, 'invalid_result', message, { details: problems });
}

function errorOf(reported: Json): ExecutionError {
  const said = isObject(reported) ? (reported.message ?? reported) : reported;
  const text = typeof said === 'string' ? said : JSON.stringify(said);
  return { message: `The task failed: ${text.slice(0, ERROR_CHARACTERS).toWellFormed()}` };
}
