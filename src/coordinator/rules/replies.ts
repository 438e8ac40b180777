import { LIMITS } from '../../limits.ts';
import type { Packed } from '../../store/packed.ts';
import type { Reply } from '../../workflow/items.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { queues } from '../flow/queues.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { saveDedupeReply } from './deduplication.ts';

export function readMembers(ledger: Ledger, leader: Execution): Execution[] {
  return leader.batch ? ledger.executions.readQueue(queues.batchMembers(leader.seq), LIMITS.batchEvents) : [];
}

/** Stores the first reply, for the sender and for its duplicates. A gateway that produced the reply already has it. */
export function answer(ledger: Ledger, execution: Execution, reply: Packed, { madeByGateway = false } = {}): void {
  for (const event of [execution, ...readMembers(ledger, execution)]) {
    if (!event.owesReply) continue;
    ledger.executions.update(event, { owesReply: false, ...(!(madeByGateway && !execution.batch) && { reply }) });
    if (event.dedupeKey !== null)
      saveDedupeReply(ledger, event.dedupeKey, [...new Set([event.seq, execution.seq])], reply);
    ledger.effects.changed.add(event.seq);
  }
}

export function jsonReply(status: number, body: JsonObject): Packed {
  const reply: Reply = { status, headers: [['content-type', 'application/json']], body: JSON.stringify(body) };
  return JSON.stringify(reply);
}
