// QuickJS passes at most 65,534 arguments, and V8 about twice as many. The functions that are given whole lists can
// take them in parts.

type Callable = (...values: unknown[]) => unknown;
type InParts = (target: Callable, receiver: unknown, parts: unknown[][]) => unknown;

const PART_LENGTH = 30_000;
const { apply } = Reflect;
const { slice } = Array.prototype;

const each = (target: Callable, receiver: unknown, parts: unknown[][]): unknown[] =>
  parts.map((part) => apply(target, receiver, part));
const extreme: InParts = (target, receiver, parts) => target(...each(target, receiver, parts));
const text: InParts = (...call) => each(...call).join('');

const IN_PARTS = new Map<unknown, InParts>([
  [Math.max, extreme],
  [Math.min, extreme],
  [String.fromCharCode, text],
  [String.fromCodePoint, text],
  [Array.prototype.push, (...call) => each(...call).at(-1)],
  [Array.prototype.unshift, (target, list, parts) => each(target, list, parts.reverse()).at(-1)],
  [Array.prototype.concat, (target, list, parts) => parts.reduce((all, part) => apply(target, all, part), list)],
]);

export function applyLong(target: unknown, receiver: unknown, values?: ArrayLike<unknown> | null): unknown {
  if (typeof target !== 'function') throw new TypeError('not a function');
  const inParts = values && values.length > PART_LENGTH && IN_PARTS.get(target);
  if (!inParts) return apply(target, receiver, values ?? []);
  const parts: unknown[][] = [];
  for (let from = 0; from < values.length; from += PART_LENGTH)
    parts.push(slice.call(values, from, from + PART_LENGTH));
  return inParts(target as Callable, receiver, parts);
}
