import { evaluator } from '../../execution/evaluator.ts';
import { loadEventFacts, workflowIdOf } from '../../execution/host/facts.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { compileFilter, type FilterResult } from '../../expressions/event-rules.ts';
import { parseQuery } from '../../formats/query.ts';
import type { WebhookCallbackDetails } from '../../nodes/waiting/callback-details.ts';
import { filteredReply, immediateReply } from '../../nodes/webhook/answers.ts';
import { headersOf } from '../../nodes/webhook/reply.ts';
import type { Item } from '../../workflow/items.ts';
import { roundLongNumbers, setOrigin } from '../../workflow/long-integers.ts';
import { getPath } from '../../workflow/paths.ts';
import { wantsRounding } from '../../workflow/settings.ts';
import { badBody, type Declined } from '../answers/declined.ts';
import { createResponse } from '../answers/respond.ts';
import { answerAccepted } from '../answers/results.ts';
import { readContent } from '../body/content.ts';
import { filterWarning } from '../filter-and-validate.ts';
import { RequestLog } from '../request-log.ts';
import type { Envelope } from '../verified-request.ts';
import { refuseBots } from '../verify.ts';
import type { CallbackContext } from './context.ts';
import { awaitAnswer, notWaiting, submitCallback, type UnfinishedExecution } from './execution.ts';
import { fingerprintOf } from './fingerprint.ts';
import { verifyCallback, type WaitTarget } from './targets.ts';

/** Ends a Wait on a webhook, or keeps the callback for one that is still to come. */
export async function serveWebhook(callback: CallbackContext): Promise<Response | Declined> {
  const { context, request, url, execution, spool } = callback;
  if (execution.status !== null) return notWaiting();
  const admitted = await verifyCallback(callback, execution, {
    kind: 'webhook',
    bodyOptions: ({ settings }) => settings.options,
  });
  if ('outcome' in admitted) return admitted;
  const { target, sent } = admitted;
  const { node, slot, keepAfter, isEarly } = target;
  const { settings } = target.details;
  const bot = settings.options.ignoreBots && (await refuseBots(request));
  if (bot) return bot;

  const options = { ...settings.options, dropsUnparsed: node.saved.version === 1 };
  const content = await readContent(sent, options, spool.files).catch((error) => badBody(error, 422));
  if ('outcome' in content) return content;
  const json = {
    headers: sent.headers,
    params: {},
    query: parseQuery(content.query),
    ...(content.body !== undefined && { body: content.body }),
    webhookUrl: context.origin + url.pathname,
    executionMode: execution.mode === 'manual' ? 'test' : 'production',
    ...sent.fields,
  };
  setOrigin(json, 'body', content.origin);
  const item: Item = content.binary ? { json, binary: content.binary } : { json };
  const filtered = await evaluateFilter(callback, execution, target, item);
  if (filtered?.passes === false) {
    const response = await createResponse(filteredReply(settings), spool.files);
    await logFiltered(callback, sent, response);
    return response;
  }
  const warnings = filtered?.fault ? [...(content.warnings ?? []), filterWarning(filtered.fault)] : content.warnings;

  // Avoids a deadlock: the running node may be waiting for this sender, so an early callback is answered at once.
  const awaited = !isEarly && settings.responseMode !== 'onReceived';
  const plan = awaited
    ? { headers: settings.responseMode === 'responseNode' ? headersOf(settings.options.responseHeaders) : [] }
    : { immediate: immediateReply(settings) };
  const fingerprint = fingerprintOf(url, [request.method, content.body], item);
  const named = { slot, keepAfter, fingerprint, awaited, node: isEarly ? undefined : node.node.name };
  const result = await submitCallback(context.env, execution, named, { items: [item], warnings, spool });
  if (result === 'conflict') return notWaiting();
  const { executionId } = execution;
  const reply = awaited ? await awaitAnswer(context, execution) : undefined;
  return answerAccepted({ outcome: 'accepted', executionId, reply }, plan, spool.files);
}

async function evaluateFilter(
  { context: { env } }: CallbackContext,
  open: UnfinishedExecution,
  { node }: WaitTarget<WebhookCallbackDetails>,
  item: Item,
): Promise<FilterResult | undefined> {
  const filter = compileFilter(getPath(node.saved.parameters, 'options.onlyRunIf'));
  if (!filter) return undefined;
  const workflow = await loadWorkflow(env, open.versionId);
  const facts = await loadEventFacts(env, workflow, open.config, open.mode);
  const read = wantsRounding(workflow.definition) ? roundLongNumbers(item) : item;
  return filter(read, { evaluator, execution: { ...facts, id: open.executionId }, node: node.node.name });
}

/** The entry has no body, since a callback cannot be replayed, and its path has no token. */
function logFiltered(
  { context, execution: { executionId }, spool }: CallbackContext,
  { method, query, headers }: Envelope,
  response: Response,
): Promise<void> {
  const reason = 'It does not match "onlyRunIf" of the Wait node.';
  return new RequestLog().write(context, {
    declined: { outcome: 'filtered', response, code: 'filtered', reason, executionId, mustKeep: true },
    workflowId: workflowIdOf(executionId),
    request: { method, path: `/webhook-waiting/${executionId}`, query, headers },
    spool,
  });
}
