import { isDeepStrictEqual } from 'node:util';
import type { OutgoingEvent } from '../workflow/events.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../workflow/json.ts';
import { orderOfLongNumbers, withOriginsOf } from '../workflow/long-integers.ts';
import { getPath, originAtPath, splitPath } from '../workflow/paths.ts';
import type { Condition } from '../workflow/subscription.ts';

type Value = Json | undefined;

const TESTS: Record<Condition['operator'], (found: Value, wanted: Value) => boolean> = {
  eq: isDeepStrictEqual,
  ne: (found, wanted) => !isDeepStrictEqual(found, wanted),
  lt: (found, wanted) => compare(found, wanted) < 0,
  lte: (found, wanted) => compare(found, wanted) <= 0,
  gt: (found, wanted) => compare(found, wanted) > 0,
  gte: (found, wanted) => compare(found, wanted) >= 0,
  in: (found, wanted) => contains(wanted, found),
  contains,
  exists: (found, wanted) => (found !== undefined && found !== null) === (wanted !== false),
};

const ORDERED: readonly Condition['operator'][] = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte'];

export function meetsConditions(event: OutgoingEvent, conditions: readonly Condition[] = []): boolean {
  return conditions.every(({ field, operator, value }) => {
    const [found, origin] = [getPath(event.data, inData(field)), originAtPath(event.data, inData(field))];
    // A long integer in a condition is saved as text, so the event's side says whether numbers are compared.
    const order = orderOfLongNumbers(found, value, typeof found === 'number' ? 'number' : origin);
    const isOrdered = order !== undefined && ORDERED.includes(operator);
    return isOrdered ? TESTS[operator](order + 0, 0) : TESTS[operator](found, value);
  });
}

/** The ids always stay, so that a receiver can fetch the rest. */
export function withFields(event: OutgoingEvent, fields: readonly string[] | undefined): OutgoingEvent {
  if (!fields) return event;
  const paths = ['workflowId', 'executionId', 'outputOmitted', ...fields.map(inData)].map(splitPath);
  return { ...event, data: pick(event.data, paths) as JsonObject };
}

/** Picks the values at the paths and keeps their shape: a number in a path does not turn an object into a list. */
function pick(whole: Value, paths: string[][]): Value {
  if (paths.some((path) => path.length === 0)) return whole;
  if (!Array.isArray(whole) && !isObject(whole)) return undefined;
  const picked: JsonObject = {};
  for (const [key, below] of Map.groupBy(paths, ([first = '']) => first)) {
    const part = pick(
      getOwn(whole as JsonObject, key),
      below.map((path) => path.slice(1)),
    );
    if (part !== undefined) setOwn(picked, key, part);
  }
  const keys = Object.keys(picked);
  if (keys.length === 0) return undefined;
  if (!Array.isArray(whole) || keys.includes('length')) return withOriginsOf(whole, picked);
  return withOriginsOf(
    whole,
    Array.from({ length: Number(keys.at(-1)) + 1 }, (_, index) => picked[index] ?? null),
  );
}

function inData(path: string): string {
  return path.replace(/^data\./, '');
}

/** NaN, which fails every comparison, unless both are numbers or both are text. */
function compare(found: Value, wanted: Value): number {
  if (typeof found === 'number' && typeof wanted === 'number') return found - wanted;
  if (typeof found !== 'string' || typeof wanted !== 'string') return Number.NaN;
  return Number(found > wanted) - Number(found < wanted);
}

function contains(whole: Value, part: Value): boolean {
  if (Array.isArray(whole)) return whole.some((entry) => isDeepStrictEqual(entry, part));
  return typeof whole === 'string' && typeof part === 'string' && whole.includes(part);
}
