import { compareNumbers, isLongInteger } from '../../../workflow/long-integers.ts';
import { setting } from '../bridge.ts';
import { type Fields, fail, isFields, type Methods, nothing, shown } from './method.ts';
import { compacted, fieldsWhere, hasContent } from './objects.ts';
import { byMembership, unique } from './sets.ts';

type Entry = [key: string, value: unknown];

/** The sandbox knows only whether any long integer that it holds came as a number. */
const mayBeLongNumber = (entry: unknown): entry is string => setting.holdsLongNumbers === true && isLongInteger(entry);

function numbers(method: string, list: unknown[]): number[] {
  const at = list.findIndex((entry) => typeof entry !== 'number');
  if (at < 0) return list as number[];
  const advice = mayBeLongNumber(list[at])
    ? '. A long integer is a string of its digits. To round it, write .map(Number) first, or set settings.longIntegers to "number"'
    : '';
  return fail(method, `needs numbers, and element ${at} is ${shown(list[at])}${advice}`);
}

/** Long integers are compared exactly. */
function extreme(method: 'min' | 'max', list: unknown[]): number | string {
  const sign = method === 'max' ? 1 : -1;
  const none = -sign * Infinity;
  // Replaced and not left out, so that an error names the right element.
  const short = numbers(
    method,
    list.map((entry) => (mayBeLongNumber(entry) ? none : entry)),
  );
  const ofShort = short.reduce((best, entry) => Math[method](best, entry), none);
  return list
    .filter(mayBeLongNumber)
    .reduce<number | string>((best, entry) => (sign * compareNumbers(entry, best) > 0 ? entry : best), ofShort);
}

function array(method: string, value: unknown): unknown[] {
  return Array.isArray(value) ? value : fail(method, `needs an array, and got ${shown(value)}`);
}

const sum = (list: number[]): number => list.reduce((total, entry) => total + entry, 0);
const isRecord = (value: unknown): value is Fields => isFields(value) && !Array.isArray(value);

/** The fields of all the objects. Of two with one name, the first stays. */
function firstFields(list: unknown[]): Entry[] {
  const fields = new Map<string, unknown>();
  for (const [key, value] of list.filter(isRecord).flatMap(Object.entries))
    if (!fields.has(key)) fields.set(key, value);
  return [...fields];
}

/** Within a pair the first array's field stays, and a later pair replaces an earlier one's. */
const mergePairs = (pairs: unknown[][]): Fields => Object.fromEntries(pairs.flatMap(firstFields));

const pairsOf = (list: unknown[], other: unknown[]): unknown[][] =>
  Array.from({ length: Math.max(list.length, other.length) }, (_, at) => [list[at], other[at]]);

function chunk(list: unknown[], size: unknown): unknown[][] {
  if (typeof size !== 'number' || !(size >= 1)) fail('chunk', `needs a length of 1 or more, and got ${shown(size)}`);
  const chunks: unknown[][] = [];
  for (let at = 0; at < list.length; at += size) chunks.push(list.slice(at, at + size));
  return chunks;
}

/** An element with one of the fields gives its value, and one with several gives an array, in its own order. */
function pluck(list: unknown[], ...names: unknown[]): unknown[] {
  if (names.length === 0) return list;
  return list.filter(isFields).flatMap((entry) => {
    const values = Object.values(fieldsWhere(entry, (key) => names.includes(key)));
    return values.length > 1 ? [values] : values;
  });
}

function renameKeys(list: unknown[], ...names: string[]): unknown[] {
  if (names.length === 0 || names.length % 2 === 1)
    fail('renameKeys', "needs pairs of names, as in renameKeys('from', 'to')");
  const renamings = chunk(names, 2) as [string, string][];
  const rename = (entry: Fields, [from, to]: [string, string]): Fields =>
    Object.hasOwn(entry, from) ? fieldsWhere({ ...entry, [to]: entry[from] }, (key) => key !== String(from)) : entry;
  return list.map((entry) => (isFields(entry) ? renamings.reduce(rename, { ...entry }) : entry));
}

function smartJoin(list: unknown[], keyField: unknown, valueField: unknown): Fields {
  if (typeof keyField !== 'string' || typeof valueField !== 'string') {
    fail('smartJoin', "needs the names of two fields, as in smartJoin('name', 'value')");
  }
  const complete = list.filter(isFields).filter((entry) => keyField in entry && valueField in entry);
  return Object.fromEntries(complete.map((entry) => [entry[keyField], entry[valueField]]));
}

export const arrayMethods: Methods<unknown[]> = {
  append: (list, ...entries) => [...list, ...entries],
  average: (list) => sum(numbers('average', list)) / (list.length || 1),
  chunk,
  compact: (list) => list.filter(hasContent).map(compacted),
  difference: (list, other) => byMembership(list, array('difference', other), false),
  first: (list) => list[0],
  intersection: (list, other) => byMembership(list, array('intersection', other), true),
  last: (list) => list.at(-1),
  max: (list) => extreme('max', list),
  merge: (list, other) =>
    other === undefined
      ? mergePairs([list])
      : mergePairs(pairsOf(list, array('merge', other)).filter((pair) => pair.every(isFields))),
  mergeIntoObject: (list, other) => mergePairs(pairsOf(list, array('mergeIntoObject', other))),
  min: (list) => extreme('min', list),
  pluck,
  randomItem: (list) => list[Math.floor(Math.random() * list.length)],
  removeDuplicates: unique,
  renameKeys,
  reverse: (list) => list.toReversed(),
  smartJoin,
  sum: (list) => sum(numbers('sum', list)),
  toBoolean: nothing,
  toDateTime: nothing,
  toFloat: nothing,
  toInt: nothing,
  toJsonString: (list) => JSON.stringify(list),
  union: (list, other) => unique([...list, ...array('union', other)]),
  unique,
};
