import { boundedKey } from '../execution/starting/flow-keys.ts';
import type { Start } from '../workflow/execution.ts';
import type { AdmitInput, AdmitResult } from './admission.ts';
import type { Declined } from './answers/declined.ts';
import { type AnswerPlan, answerAccepted, answerDuplicate, answerRefusal, planAnswer } from './answers/results.ts';
import { type Identity, identify } from './deduplicate.ts';
import { asMisconfigured, filterAndValidate, readItem } from './filter-and-validate.ts';
import type { RequestContext } from './request-context.ts';
import type { Endpoint } from './routing/endpoint.ts';
import type { Match } from './routing/routes.ts';
import { packRequest } from './verified-request.ts';

type Prepared = Identity & { start: Start; plan: AnswerPlan };

/** Takes a verified request to its coordinator: parses, filters, maps, commits, and builds the answer. */
export async function admit(context: RequestContext, match: Match, input: AdmitInput): Promise<AdmitResult> {
  const { endpoint, submit } = match;
  if (endpoint.kind === 'form') return (await import('./forms/trigger.ts')).admitForm(context, match, input);
  const { verified, spool, hasRun = false } = input;
  const { files } = spool;
  const isReplay = verified.replayOf !== undefined;
  const prepared = await prepare(context, endpoint, input);
  if ('outcome' in prepared) return prepared;

  const { start, deliveryId, deduplicate, plan } = prepared;
  const content = await packRequest(verified, spool);
  const mayStream = endpoint.responseMode === 'streaming' && !isReplay && !endpoint.config.paused;
  const result = await submit({
    mode: endpoint.mode,
    versionId: endpoint.versionId,
    start,
    awaited: !plan.immediate && !isReplay,
    fetchesAnswer: mayStream,
    deduplicate: deduplicate && !isReplay ? { ...deduplicate, immediateStatus: plan.immediate?.status } : undefined,
    replayOf: deduplicate && isReplay ? { ...deduplicate, hasRun } : undefined,
    request: { deliveryId: deliveryId && boundedKey(deliveryId), content },
    filePrefixes: spool.prefix ? [spool.prefix] : undefined,
  });
  if (result.outcome === 'stale') return result;
  if (result.outcome === 'accepted') {
    const streamed =
      mayStream &&
      (await (await import('./answers/stream.ts')).awaitStream(context.env, result.executionId, endpoint.versionId));
    return {
      outcome: 'accepted',
      executionId: result.executionId,
      response: await answerAccepted({ ...result, ...streamed }, plan, files),
    };
  }
  return withDeliveryId(
    result.outcome === 'duplicate' ? await answerDuplicate(result, plan, files) : answerRefusal(result),
    deliveryId,
  );
}

/** A function of its own, so that nothing but `start` holds the parsed body while the sender waits. */
async function prepare(
  context: RequestContext,
  endpoint: Endpoint,
  { verified, sender, spool: { files } }: AdmitInput,
): Promise<Prepared | AdmitResult> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const received = await readItem(verified, endpoint, { files, origin: context.origin, warn });
  const idempotencyKey = verified.headers['idempotency-key'];
  const senderId = sender.deliveryId?.('json' in received ? received.json.body : undefined);
  if ('outcome' in received) return withDeliveryId(received, senderId || idempotencyKey);
  const item =
    endpoint.kind === 'chat'
      ? await (await import('./chat/receive.ts'))
          .readChat(context.env, endpoint, verified.method, received)
          .catch(asMisconfigured)
      : received;
  if ('outcome' in item) return item;

  try {
    const start = await filterAndValidate(item, verified.method, endpoint, { files, warn });
    if ('outcome' in start) return withDeliveryId(start, senderId || idempotencyKey);
    const [mapped = item] = start.items;
    const ids = { deliveryId: senderId, singleUse: sender.singleUse, idempotencyKey };
    const identity = await identify({ item: mapped, received }, ids, endpoint, { files, warn });
    const plan = await planAnswer(endpoint, mapped);
    return { start: warnings.length > 0 ? { ...start, warnings } : start, ...identity, plan };
  } catch (error) {
    return withDeliveryId(asMisconfigured(error), senderId || idempotencyKey);
  }
}

function withDeliveryId(declined: Declined, deliveryId: string | undefined): Declined {
  return { ...declined, deliveryId: deliveryId && boundedKey(deliveryId) };
}
