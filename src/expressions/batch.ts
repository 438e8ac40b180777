import { DateTime } from 'luxon';
import { LIMITS } from '../limits.ts';
import { limitOf, SandboxLimit } from '../sandbox/errors.ts';
import { FATAL_ERROR, type Thrown, type WireValue } from '../sandbox/protocol.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';
import { thrownOf } from '../sandbox/session.ts';
import { Interruption, NodeError } from '../workflow/errors.ts';
import { type BatchContext, Failure, nextChunk, type Prepared } from './chunk.ts';
import { variableFunctions } from './host-functions.ts';
import { rewrite } from './rewrite.ts';
import type { Slot } from './template.ts';

const SECONDS_PER_EVALUATION = 0.002;

const prepared = new WeakMap<Slot, Prepared>();

function prepare(slot: Slot): Prepared {
  let known = prepared.get(slot);
  if (!known) {
    const { code, mutates, reads } = rewrite(slot, true);
    known = { expression: { code, mutates, text: slot.text }, reads };
    prepared.set(slot, known);
  }
  return known;
}

/** Evaluates each slot for each item, and gives values or Failures item by item. */
export function evaluateInSandbox(
  sandbox: Sandbox,
  slots: Slot[],
  itemIndexes: number[],
  context: BatchContext,
): unknown[] {
  const all = slots.map(prepare);
  const outcomes: unknown[] = [];
  while (outcomes.length < itemIndexes.length * slots.length) {
    const done = outcomes.length / slots.length;
    const { json, count } = nextChunk(all, itemIndexes.slice(done), context);
    const seconds = LIMITS.expressionSeconds + count * slots.length * SECONDS_PER_EVALUATION;
    const guest = sandbox.open(variableFunctions(context), Math.min(seconds, LIMITS.codeComputeSeconds));
    try {
      const answers = JSON.parse(guest.call('expressions', 'evaluate', json)) as WireValue[];
      if (answers.length !== count * slots.length) throw new Error('The expression has broken its own sandbox.');
      for (const answer of answers) outcomes.push(decode(answer));
    } catch (error) {
      if (error instanceof Interruption) throw error;
      // The results before the failed evaluation were lost with it. Later items fail too, as each could take as long.
      const failedAt = Math.min(guest.progress(), count * slots.length - 1);
      const before = itemIndexes.slice(done, done + Math.floor(failedAt / slots.length));
      const failure = new Failure(error instanceof SandboxLimit ? error : new NodeError(thrownOf(error).message));
      const failed = itemIndexes
        .slice(done + before.length)
        .flatMap(() => slots.map((_, index) => (index === failedAt % slots.length ? failure : undefined)));
      return [...outcomes, ...evaluateInSandbox(sandbox, slots, before, context), ...failed];
    } finally {
      guest.close();
    }
  }
  return outcomes;
}

function decode(wireValue: WireValue): unknown {
  if (!Array.isArray(wireValue)) return wireValue;
  switch (wireValue[0]) {
    case 'json':
      return wireValue[1];
    case 'number':
      return Number(wireValue[1]);
    case 'function':
      return () => {};
    case 'dateTime':
      return DateTime.fromMillis(wireValue[1], { zone: wireValue[2], locale: wireValue[3] });
    case 'thrown':
      return new Failure(errorOf(wireValue[1]));
    default:
      return undefined;
  }
}

function errorOf({ name, message, description }: Thrown): unknown {
  if (name === FATAL_ERROR) return new NodeError(message, { description });
  return limitOf(name, message) ?? message;
}
