// The controls that an event passes before it waits for a slot: debounce, then batch, then singleton.
import { and, eq, gte, lt } from 'drizzle-orm';
import { LIMITS } from '../../limits.ts';
import { drop } from '../rules/endings.ts';
import { executions } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { queues, rangeOf } from './queues.ts';
import { enterThrottle } from './throttle.ts';

/** Puts an event through flow control, and returns the execution that it becomes part of. */
export function enterFlowControl(ledger: Ledger, execution: Execution): Execution {
  const { debounce } = ledger.config.flow;
  const key = execution.intake?.debounce;
  if (!debounce || key === undefined) return leaveDebounce(ledger, execution);
  const earlier = ledger.executions.readFirstIn(queues.debounce(key));
  const since = earlier?.since ?? ledger.now;
  if (earlier) drop(ledger, earlier, `Debounced: the later event ${ledger.idOf(execution)} took its place.`);
  const dueAt = debounceEnd(ledger, since, ledger.now);
  ledger.move(execution, 'debounced', { queue: queues.debounce(key), since, dueAt });
  return execution;
}

export function leaveDebounce(ledger: Ledger, execution: Execution): Execution {
  const { batch } = ledger.config.flow;
  const { batch: key, bytes = 0 } = execution.intake ?? {};
  if (!batch || key === undefined) return leaveBatching(ledger, execution);

  let leader = ledger.executions.readFirstIn(queues.openBatch(key));
  // A batch is read into memory whole, so it may be no larger than one body.
  if (leader && (leader.batch?.bytes ?? 0) + bytes > LIMITS.parsedBodyBytes) {
    leaveBatching(ledger, leader);
    leader = undefined;
  }
  if (leader) {
    const links = { ...execution.links, mergedInto: ledger.idOf(leader) };
    ledger.move(execution, 'batched', { queue: queues.batchMembers(leader.seq), rank: 0, throttleKey: null, links });
    // The singleton drops a batch as a whole, so it skips one that holds an event without a key.
    if (leader.intake?.singleton !== undefined && execution.intake?.singleton === undefined) {
      ledger.executions.update(leader, { intake: { ...leader.intake, singleton: undefined } });
    }
  } else {
    leader = execution;
    ledger.move(leader, 'batching', { queue: queues.openBatch(key), dueAt: batchEnd(ledger, ledger.now) });
  }
  const gathered = {
    events: (leader.batch?.events ?? 0) + 1,
    bytes: (leader.batch?.bytes ?? 0) + bytes,
    isLeaderAwaited: leader.batch?.isLeaderAwaited ?? leader.owesReply,
  };
  ledger.executions.update(leader, { batch: gathered, owesReply: leader.owesReply || execution.owesReply });
  return gathered.events >= batch.maxEvents ? leaveBatching(ledger, leader) : leader;
}

export function findSingleton(ledger: Ledger, key: string): Execution | undefined {
  return ledger.executions.readWhere(eq(executions.singletonKey, key), 1)[0];
}

export function leaveBatching(ledger: Ledger, execution: Execution): Execution {
  const { singleton } = ledger.config.flow;
  const key = execution.intake?.singleton;
  if (singleton && key !== undefined) {
    const other = findSingleton(ledger, key);
    if (other && singleton.mode === 'skip') {
      drop(ledger, execution, `Skipped as a singleton: execution ${ledger.idOf(other)} had not ended.`);
      return execution;
    }
    if (other) drop(ledger, other, `Canceled as a singleton: execution ${ledger.idOf(execution)} took its place.`);
    ledger.executions.update(execution, { singletonKey: key });
  }
  enterThrottle(ledger, execution);
  return execution;
}

/** Applies changed settings to the events that debounce and batching hold. */
export function retimeIntake(ledger: Ledger): void {
  const readHeldIn = (queue: (key: string) => string): Execution[] => {
    const [from, to] = rangeOf(queue);
    return ledger.executions.readWhere(
      and(gte(executions.queue, from), lt(executions.queue, to)),
      LIMITS.backlogEvents,
    );
  };
  const setTimer = (execution: Execution, dueAt: number): void => {
    ledger.executions.update(execution, { dueAt });
    ledger.wakeBy(dueAt);
  };
  for (const held of readHeldIn(queues.debounce)) setTimer(held, debounceEnd(ledger, held.since, held.createdAt));
  for (const leader of readHeldIn(queues.openBatch)) {
    const isFull = (leader.batch?.events ?? 0) >= (ledger.config.flow.batch?.maxEvents ?? 0);
    if (isFull) leaveBatching(ledger, leader);
    else setTimer(leader, batchEnd(ledger, leader.since));
  }
}

function debounceEnd({ config }: Ledger, firstAt: number, lastAt: number): number {
  const { periodSeconds = 0, maxWaitSeconds = Number.POSITIVE_INFINITY } = config.flow.debounce ?? {};
  return Math.ceil(Math.min(lastAt + periodSeconds * 1000, firstAt + maxWaitSeconds * 1000));
}

function batchEnd({ config }: Ledger, firstAt: number): number {
  return Math.ceil(firstAt + (config.flow.batch?.maxWaitSeconds ?? 0) * 1000);
}
