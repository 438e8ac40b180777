import { hasSlot, notAnExpression } from '../../expressions/event-rules.ts';
import type { WorkflowNode } from '../../workflow/definition.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { getPath } from '../../workflow/paths.ts';
import { defineNode, type Refusal, type SavedNode } from '../definition.ts';
import { schemaProblems } from '../schema-problems.ts';
import { credentialsOf, refuseAccessSettings } from './access.ts';
import { addressOf, methodsOf, WEBHOOK_TYPE } from './address.ts';
import { finalReply, parseAnswer } from './answers.ts';
import { refuseEncoding } from './encoding.ts';
import { answerParameters, DEFERRED, intakeParameters, pick, upgradeWebhook, webhookParameters } from './parameters.ts';

export const webhook = defineNode({
  type: WEBHOOK_TYPE,
  versions: [1, 1.1, 2, 2.1],
  title: 'Webhook',
  summary: 'Starts the workflow when its URL is called.',
  parameters: webhookParameters,
  upgrade: upgradeWebhook,
  deferred: DEFERRED,
  credentials: ({ parameters }) => credentialsOf(parameters),
  refuse: (saved, node) => [
    ...refuseAddress(node),
    ...refuseIntake(saved),
    ...refuseEncoding(saved.parameters),
    ...schemaProblems(saved.parameters, 'options.jsonSchema').faults,
    ...refuseAccessSettings(saved.parameters),
  ],
  warn: ({ parameters }) => [...schemaProblems(parameters, 'options.jsonSchema').doubts, ...constantKey(parameters)],
  outputs: ({ parameters }) => methodsOf(parameters).length,
  trigger: {
    kind: 'webhook',
    inputs({ parameters }) {
      const { inputs, rejectUnmapped } = intakeParameters.parse(pick(parameters, intakeParameters)).options;
      const request = { headers: {}, params: {}, query: {}, executionMode: 'production' };
      return {
        mapping: { inputs: inputs ?? [], rejectUnmapped },
        item: (body, mapped) => ({ ...request, body, ...(inputs && { inputs: mapped }) }),
      };
    },
    async reply({ saved, outputs, resolve }) {
      return finalReply(parseAnswer(await resolve(pick(saved.parameters, answerParameters))), outputs[0] ?? []);
    },
  },
});

function refuseAddress(node: WorkflowNode): Refusal[] {
  const { paths, methods } = addressOf(node);
  const [path] = paths;
  const refusal = (field: string, message: string): Refusal[] => [{ field, message }];
  if (path === undefined) return refusal('path', 'The webhook has no path. Give it one, such as "orders".');
  if (path.includes('{{'))
    return refusal('path', 'A path cannot hold an expression. Write it out, with ":name" for a part that varies.');
  if (methods.length === 0) return refusal('httpMethod', 'The webhook has no method. Choose at least one.');
  return methods.some((method) => method.includes('{{'))
    ? refusal('httpMethod', 'A method cannot be an expression. Write it out.')
    : [];
}

/** Invalid intake parameters would reject every request, so they block publishing. */
function refuseIntake({ parameters }: SavedNode): Refusal[] {
  const issues = intakeParameters.safeParse(parameters).error?.issues ?? [];
  return issues
    .map(({ path, message }) => ({ field: path.join('.'), message }))
    .filter(({ field }) => !String(getPath(parameters, field)).startsWith('='));
}

function constantKey(parameters: JsonObject): Refusal[] {
  const field = 'options.deduplicate.key';
  const key = getPath(parameters, field);
  return typeof key === 'string' && key.trim() && !hasSlot(key) ? [{ field, message: notAnExpression(key) }] : [];
}
