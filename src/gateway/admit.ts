import { boundedKey } from '../execution/starting/flow-keys.ts';
import type { Start } from '../workflow/execution.ts';
import type { Declined } from './answers/declined.ts';
import { type AnswerPlan, answerAccepted, answerDuplicate, answerRefusal, planAnswer } from './answers/verdicts.ts';
import { type Arrival, packRequest } from './arrival.ts';
import type { Accepted } from './auth/decision.ts';
import type { Call } from './call.ts';
import { type Identity, identify } from './deduplicate.ts';
import type { Endpoint } from './routing/endpoint.ts';
import type { Match } from './routing/routes.ts';
import { asMisconfigured, itemOf, screen } from './screen.ts';
import type { Spool } from './spool.ts';

export type Result =
  | { outcome: 'accepted'; executionId: string; response: Response }
  | { outcome: 'shown'; response: Response }
  | { outcome: 'stale' }
  | Declined;

export interface Delivery {
  arrival: Arrival;
  sender: Pick<Accepted, 'deliveryId' | 'singleUse'>;
  spool: Spool;
}

type Prepared = Identity & { start: Start; plan: AnswerPlan };

/** Takes a verified request to its coordinator: parses, filters, maps, commits, and words the answer. */
export async function admit(call: Call, match: Match, delivery: Delivery): Promise<Result> {
  const { endpoint, submit } = match;
  if (endpoint.kind === 'form') return (await import('./forms/trigger.ts')).admitForm(call, match, delivery);
  const { arrival, spool } = delivery;
  const { files } = spool;
  const isReplay = arrival.replayOf !== undefined;
  const prepared = await prepare(call, endpoint, delivery);
  if ('outcome' in prepared) return prepared;

  const { start, deliveryId, deduplicate, plan } = prepared;
  const content = await packRequest(arrival, spool);
  const mayStream = endpoint.responseMode === 'streaming' && !isReplay && !endpoint.config.paused;
  const verdict = await submit({
    mode: endpoint.mode,
    versionId: endpoint.versionId,
    start,
    awaited: !plan.immediate && !isReplay,
    fetchesAnswer: mayStream,
    deduplicate: isReplay ? undefined : deduplicate,
    request: { deliveryId: deliveryId && boundedKey(deliveryId), content },
    objectPrefixes: spool.prefix ? [spool.prefix] : undefined,
  });
  if (verdict.outcome === 'stale') return verdict;
  if (verdict.outcome === 'accepted') {
    const streamed =
      mayStream &&
      (await (await import('./answers/stream.ts')).awaitStream(call.env, verdict.executionId, endpoint.versionId));
    return {
      outcome: 'accepted',
      executionId: verdict.executionId,
      response: await answerAccepted({ ...verdict, ...streamed }, plan, files),
    };
  }
  return named(
    verdict.outcome === 'duplicate' ? await answerDuplicate(verdict, plan, files) : answerRefusal(verdict),
    deliveryId,
  );
}

/** A function of its own, so that nothing but `start` holds the parsed body while the sender waits. */
async function prepare(
  call: Call,
  endpoint: Endpoint,
  { arrival, sender, spool: { files } }: Delivery,
): Promise<Prepared | Result> {
  const received = await itemOf(arrival, endpoint, { files, origin: call.origin });
  const idempotencyKey = arrival.headers['idempotency-key'];
  const senderId = sender.deliveryId?.('json' in received ? received.json.body : undefined);
  if ('outcome' in received) return named(received, senderId || idempotencyKey);
  const item =
    endpoint.kind === 'chat'
      ? await (await import('./chat/receive.ts'))
          .readChat(call.env, endpoint, arrival.method, received)
          .catch(asMisconfigured)
      : received;
  if ('outcome' in item) return item;

  try {
    const start = await screen(item, arrival.method, endpoint, files);
    if ('outcome' in start) return named(start, senderId || idempotencyKey);
    const [mapped = item] = start.items;
    const ids = { deliveryId: senderId, singleUse: sender.singleUse, idempotencyKey };
    return { start, ...(await identify(mapped, ids, endpoint, files)), plan: await planAnswer(endpoint, mapped) };
  } catch (error) {
    return named(asMisconfigured(error), senderId || idempotencyKey);
  }
}

function named(declined: Declined, deliveryId: string | undefined): Declined {
  return { ...declined, deliveryId: deliveryId && boundedKey(deliveryId) };
}
