import type { Json, JsonObject } from '../../../workflow/json.ts';
import { compareNumbers, isNumeric } from '../../../workflow/long-integers.ts';
import type { Patterns } from '../patterns.ts';

type Maybe<T> = T | null | undefined;

/** Both sides have been converted to the operator's type, but either may be missing. A date is its milliseconds. */
export type Operator<Left = never, Right = Left> = (
  left: Maybe<Left>,
  right: Maybe<Right>,
  patterns: Patterns,
) => boolean;

export const not =
  <Left, Right>(operator: Operator<Left, Right>): Operator<Left, Right> =>
  (left, right, patterns) =>
    !operator(left, right, patterns);

const exists: Operator<unknown> = (left) => left !== undefined && left !== null && !Number.isNaN(left);
const equals: Operator<unknown> = (left, right) => left === right;

function presence<T>(isEmpty: Operator<T, unknown>): Record<string, Operator<T, unknown>> {
  return { exists, notExists: not(exists), empty: isEmpty, notEmpty: not(isEmpty) };
}

/** With JavaScript's rules, as in n8n: null counts as 0, and `undefined` is neither larger nor smaller. */
function ordering(
  names: [gt: string, lt: string, gte: string, lte: string],
  guard: Guard,
): Record<string, Operator<number>> {
  return {
    [names[0]]: guard((left, right) => left > right),
    [names[1]]: guard((left, right) => left < right),
    [names[2]]: guard((left, right) => left >= right),
    [names[3]]: guard((left, right) => left <= right),
  };
}

/** Among numbers, a string is the digits of a long integer. */
const areLong = (left: unknown, right: unknown): boolean =>
  (typeof left === 'string' || typeof right === 'string') && isNumeric(left) && isNumeric(right);
const sameNumber: Operator<number> = (left, right) =>
  areLong(left, right) ? compareNumbers(left ?? 0, right ?? 0) === 0 : left === right;

type Guard = (compare: (left: number, right: number) => boolean) => Operator<number>;
const asNumbers: Guard = (compare) => (left, right) =>
  areLong(left, right) ? compare(compareNumbers(left ?? 0, right ?? 0), 0) : compare(Number(left), Number(right));
const bothPresent: Guard = (compare) => (left, right) =>
  typeof left === 'number' && typeof right === 'number' && compare(left, right);

/** A pattern is written bare, or between slashes with flags. */
export const regex: Operator<string> = (left, right, patterns) => {
  const [, source = right ?? '', flags = ''] = /^\/(.*)\/([gimusy]*)$/.exec(right ?? '') ?? [];
  return patterns.test(source, flags, left ?? '');
};

const sameText: Operator<string> = (left, right) => (left ?? '') === (right ?? '');
const contains: Operator<string> = (left, right) => (left ?? '').includes(right ?? '');
const startsWith: Operator<string> = (left, right) => (left ?? '').startsWith(right ?? '');
const endsWith: Operator<string> = (left, right) => (left ?? '').endsWith(right ?? '');
const listContains: Operator<Json[], Json> = (left, right) => (left ?? []).includes(right as Json);

const numeric = { equals: sameNumber, notEquals: not(sameNumber), ...ordering(['gt', 'lt', 'gte', 'lte'], asNumbers) };

const lengths = Object.fromEntries(
  Object.entries<Operator<number>>(numeric).map(([name, compare]): [string, Operator<Json[], number>] => [
    `length${name.charAt(0).toUpperCase()}${name.slice(1)}`,
    (left, right, patterns) => compare(left?.length ?? 0, right, patterns),
  ]),
);

export const OPERATORS = {
  string: {
    ...presence<string>((left) => !left),
    equals: sameText,
    notEquals: not(sameText),
    contains,
    notContains: not(contains),
    startsWith,
    notStartsWith: not(startsWith),
    endsWith,
    notEndsWith: not(endsWith),
    regex,
    notRegex: not(regex),
  },
  number: { ...presence(not(exists)), ...numeric },
  dateTime: {
    ...presence(not(exists)),
    equals: bothPresent((left, right) => left === right),
    notEquals: bothPresent((left, right) => left !== right),
    ...ordering(['after', 'before', 'afterOrEquals', 'beforeOrEquals'], bothPresent),
  },
  boolean: {
    ...presence(not(exists)),
    true: (left: unknown) => left === true,
    false: (left: unknown) => !left,
    equals,
    notEquals: not(equals),
  },
  array: {
    ...presence<Json[]>((left) => !left?.length),
    contains: listContains,
    notContains: not(listContains),
    ...lengths,
  },
  object: presence<JsonObject>((left) => Object.keys(left ?? {}).length === 0),
} satisfies Record<string, Record<string, Operator>>;

export type OperatorType = keyof typeof OPERATORS;
