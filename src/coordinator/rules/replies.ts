import { LIMITS } from '../../limits.ts';
import type { Packed } from '../../store/packed.ts';
import type { FinalStatus } from '../../workflow/execution.ts';
import type { Reply } from '../../workflow/items.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { queues } from '../flow/queues.ts';
import type { Rerun } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { updateDedupeRecord } from './deduplication.ts';
import { asksForRetry, noteRetrySucceeded, rerunOf } from './reruns.ts';

export function readMembers(ledger: Ledger, leader: Execution): Execution[] {
  return leader.batch ? ledger.executions.readQueue(queues.batchMembers(leader.seq), LIMITS.batchEvents) : [];
}

/** A batch takes in its members' items with its first saved state. */
export function hasMerged(ledger: Ledger, leader: Execution, members: Execution[]): boolean {
  return members.length > 0 && ledger.executions.readBody(leader).cursor !== null;
}

/** Stores the first reply, for the sender and for its duplicates. A gateway that produced the reply already has it. */
export function answer(
  ledger: Ledger,
  execution: Execution,
  reply: Packed,
  { status, madeByGateway = false }: { status?: number; madeByGateway?: boolean },
): void {
  const members = readMembers(ledger, execution);
  const rerunFor = asksForRetry(status) ? rerunsOf(ledger, execution, members) : undefined;
  for (const event of [execution, ...members]) {
    if (!event.owesReply) continue;
    ledger.executions.update(event, { owesReply: false, ...(!(madeByGateway && !execution.batch) && { reply }) });
    // A batch's first event owes a reply for the others too, although its own sender may have had 2xx at once.
    if (event.dedupeKey !== null && event.batch?.isLeaderAwaited !== false)
      updateDedupeRecord(ledger, event.dedupeKey, [...new Set([event.seq, execution.seq])], {
        reply,
        rerun: rerunFor?.(event),
      });
    ledger.effects.changed.add(event.seq);
  }
}

/** Tells de-duplication how the events of an execution have ended. Call it before the members of a batch end. */
export function noteEnding(ledger: Ledger, execution: Execution, status: FinalStatus): void {
  const members = readMembers(ledger, execution);
  let rerunFor: ((event: Execution) => Rerun) | undefined;
  for (const event of [execution, ...members]) {
    if (status === 'success') noteRetrySucceeded(ledger, event);
    else if (event.links?.endingAwaited && event.dedupeKey !== null) {
      rerunFor ??= rerunsOf(ledger, execution, members);
      const rerun = rerunFor(event);
      updateDedupeRecord(ledger, event.dedupeKey, [...new Set([event.seq, execution.seq])], { rerun });
    }
  }
}

/** A retry of a batch covers its members only if it has saved a state, which holds their items. */
function rerunsOf(ledger: Ledger, execution: Execution, members: Execution[]): (event: Execution) => Rerun {
  const isMerged = hasMerged(ledger, execution, members);
  return (event) => rerunOf(ledger, isMerged ? execution : event, members.length > 0);
}

export function answerWithJson(ledger: Ledger, execution: Execution, status: number, body: JsonObject): void {
  const reply: Reply = { status, headers: [['content-type', 'application/json']], body: JSON.stringify(body) };
  answer(ledger, execution, JSON.stringify(reply), { status });
}
