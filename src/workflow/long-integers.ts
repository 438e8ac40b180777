// An integer beyond 2^53 is held as a string of its digits. A string cannot carry a tag, so the object or list that
// holds it does: this file records, by holder and key, what it came as. docs/long-integers.md has the rule.
import { getOwn, setOwn } from './json.ts';

export type Origin = 'number' | 'text';

type Holder = Record<string, unknown>;

const TWO_TO_THE_53 = '9007199254740992';
const DIGITS = /^-?[1-9]\d*$/;

const origins = new WeakMap<object, Record<string, Origin>>();
let hasNumbers = false;

export function isLongInteger(value: unknown): value is string {
  if (typeof value !== 'string' || value.length < TWO_TO_THE_53.length || !DIGITS.test(value)) return false;
  const digits = value.startsWith('-') ? value.slice(1) : value;
  return digits.length === TWO_TO_THE_53.length ? digits > TWO_TO_THE_53 : digits.length > TWO_TO_THE_53.length;
}

export function isHolder(value: unknown): value is Holder {
  if (typeof value !== 'object' || value === null) return false;
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
}

/** False until this isolate has met a long integer that came as a number, so callers can skip their search for one. */
export function mayHoldLongNumbers(): boolean {
  return hasNumbers;
}

/** Undefined where there is no long integer, or its origin is not known. */
export function originAt(holder: unknown, key: string | number): Origin | undefined {
  const known = origins.get(holder as object);
  return known && isLongInteger((holder as Holder)[key]) ? getOwn(known, String(key)) : undefined;
}

/** Call it after the value is in place. Without `origin` it forgets that of the value before. */
export function setOrigin(holder: object, key: string | number, origin: Origin | undefined): void {
  let known = origins.get(holder);
  if (!origin || !isLongInteger((holder as Holder)[key])) {
    if (known) delete known[key];
    return;
  }
  if (!known) {
    known = {};
    origins.set(holder, known);
  }
  setOwn(known, String(key), origin);
  hasNumbers ||= origin === 'number';
}

/** Gives `copy`, with the origins of the long integers that it has under the same keys as `original`. */
export function withOriginsOf<T extends object>(original: unknown, copy: T): T {
  const known = origins.get(original as object);
  if (!known) return copy;
  for (const [key, origin] of Object.entries(known)) {
    if ((copy as Holder)[key] === (original as Holder)[key]) setOrigin(copy, key, origin);
  }
  return copy;
}

/** As `withOriginsOf`, for a copy of any depth. */
export function copyOriginsDeep(original: unknown, copy: unknown): void {
  if (original === copy || !isHolder(original) || !isHolder(copy)) return;
  withOriginsOf(original, copy);
  for (const key of Object.keys(copy)) copyOriginsDeep(getOwn(original, key), copy[key]);
}

/** Gives `values`, after recording for each long integer the origin that `originOf` gives for its index. */
export function withOrigins<T>(values: T[], originOf: (index: number) => Origin | undefined): T[] {
  if (!hasNumbers) return values;
  for (const [index, value] of values.entries()) if (isLongInteger(value)) setOrigin(values, index, originOf(index));
  return values;
}

/** `list.filter`, which keeps origins. */
export function filterWithOrigins<T>(list: T[], isKept: (value: T) => boolean): T[] {
  const kept = [...list.keys()].filter((index) => isKept(list[index] as T));
  return withOrigins(
    kept.map((index) => list[index] as T),
    (index) => originAt(list, kept[index] ?? -1),
  );
}

/** Replaces each long integer that came as a number. Parts that would not change are shared, not copied. */
export function replaceLongNumbers<T>(value: T, replace: (digits: string) => unknown): T {
  if (!hasNumbers || !isHolder(value)) return value;
  let copy: Holder | undefined;
  for (const key of Object.keys(value)) {
    const part = value[key];
    const isNumber = typeof part === 'string' && originAt(value, key) === 'number';
    const replaced = isNumber ? replace(part) : replaceLongNumbers(part, replace);
    if (Object.is(replaced, part)) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Holder;
    setOwn(copy, key, replaced);
  }
  return copy ? (withOriginsOf(value, copy) as T) : value;
}

/** What `JSON.parse` would have given. */
export function roundLongNumbers<T>(value: T): T {
  return replaceLongNumbers(value, Number);
}

/** Compares exactly. A string is a long integer's digits. The result is below, at or above zero, or NaN. */
export function compareNumbers(a: number | string, b: number | string): number {
  const [roughA, roughB] = [Number(a), Number(b)];
  if (roughA !== roughB) return roughA - roughB;
  if (a === b) return 0;
  // Digits that round to Infinity are still less than it.
  if (!Number.isFinite(roughA) && typeof a !== typeof b) return typeof a === 'number' ? roughA : -roughA;
  const [left = '', right = ''] = [a, b].map((value) => (typeof value === 'string' ? value : String(BigInt(value))));
  return Math.sign(roughA) * (left.length - right.length || Number(left > right) - Number(left < right));
}

/** The exact order of two numbers, if one of them is a long integer that came as a number. */
export function orderOfLongNumbers(a: unknown, b: unknown, ofA: Origin | undefined, ofB?: Origin): number | undefined {
  if (ofA !== 'number' && ofB !== 'number') return undefined;
  return isNumeric(a) && isNumeric(b) ? compareNumbers(a, b) : undefined;
}

export function isNumeric(value: unknown): value is number | string {
  return typeof value === 'number' || isLongInteger(value);
}
