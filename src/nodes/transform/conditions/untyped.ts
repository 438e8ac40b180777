import { roundsLongIntegers } from '../../../formats/json-reading.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';
import { compareNumbers, isLongInteger, isNumeric } from '../../../workflow/long-integers.ts';
import { mismatch, plain } from '../conversion.ts';
import type { Patterns } from '../patterns.ts';
import { renamedChoice } from '../saved.ts';
import { not, type Operator, regex } from './operators.ts';
import type { Condition } from './schema.ts';

// The first versions of If, Filter and Switch convert nothing, and compare by JavaScript's own rules.

/** The `options.version` that marks such conditions. */
export const UNTYPED = 0;

const RENAMED: Record<string, string> = {
  equal: 'equals',
  notEqual: 'notEquals',
  smaller: 'lt',
  smallerEqual: 'lte',
  larger: 'gt',
  largerEqual: 'gte',
  isEmpty: 'empty',
  isNotEmpty: 'notEmpty',
};

export const UNTYPED_DEFAULTS: Record<string, { operation: string; value: Json }> = {
  boolean: { operation: 'equal', value: false },
  dateTime: { operation: 'after', value: '' },
  number: { operation: 'smaller', value: 0 },
  string: { operation: 'equal', value: '' },
};

/** Today's form of rows that were saved as `{ value1, operation, value2 }`. */
export function untypedConditions(rows: [type: string, row: JsonObject][], combinator: Json): JsonObject {
  const conditions = rows.map(([type, row]) => {
    const defaults = getOwn(UNTYPED_DEFAULTS, type);
    const operation = String(row.operation ?? defaults?.operation);
    const { value1 = defaults?.value ?? null, value2 = defaults?.value ?? null } = row;
    return {
      leftValue: value1,
      rightValue: value2,
      operator: { type, operation: renamedChoice(operation, RENAMED) },
    };
  });
  return { conditions, combinator, options: { version: UNTYPED } };
}

type Value = Json | undefined;
const textOf = (value: Value): string => String(value || '');
const ordered = (value: Value): number => (value || 0) as number;

const equals: Operator<Json> = (left, right) => left === right;
const contains: Operator<Json> = (left, right) => textOf(left).includes(textOf(right));
const startsWith: Operator<Json> = (left, right) => onlyText(left).startsWith(String(right));
const endsWith: Operator<Json> = (left, right) => onlyText(left).endsWith(String(right));
const matches: Operator<Json> = (left, right, patterns) => regex(textOf(left), textOf(right), patterns);
const empty: Operator<Json> = (left) =>
  typeof left === 'object'
    ? Object.keys(left ?? {}).length === 0
    : left === undefined || left === '' || Number.isNaN(left);

const OPERATORS: Record<string, Operator<Json>> = {
  equals,
  notEquals: not(equals),
  contains,
  notContains: not(contains),
  startsWith,
  notStartsWith: not(startsWith),
  endsWith,
  notEndsWith: not(endsWith),
  regex: matches,
  notRegex: not(matches),
  empty,
  notEmpty: not(empty),
  lt: (left, right) => ordered(left) < ordered(right),
  lte: (left, right) => ordered(left) <= ordered(right),
  gt: (left, right) => ordered(left) > ordered(right),
  gte: (left, right) => ordered(left) >= ordered(right),
  after: (left, right) => timeOf(left) > timeOf(right),
  before: (left, right) => timeOf(left) < timeOf(right),
};

const BY_ORDER = new Set(['equals', 'notEquals', 'lt', 'lte', 'gt', 'gte']);

export function holdsUntyped(condition: Condition, patterns: Patterns): boolean {
  const { leftValue, rightValue, operator } = condition;
  const compare = OPERATORS[operator.operation];
  if (!compare) throw new NodeError(`This version of the node has no operation "${operator.operation}".`);
  if (operator.type === 'number' && BY_ORDER.has(operator.operation) && [leftValue, rightValue].some(isLongInteger)) {
    const [left, right] = [leftValue, rightValue].map((value) =>
      isLongInteger(value) && roundsLongIntegers() ? Number(value) : value,
    );
    const order = isNumeric(left) && isNumeric(right) ? compareNumbers(left, right) : Number.NaN;
    if (!Number.isNaN(order)) return compare(order, 0, patterns);
  }
  return compare(plain(leftValue), plain(rightValue), patterns);
}

function onlyText(value: Value): string {
  if (typeof value === 'string') return value;
  throw new NodeError(mismatch('string', value), { field: 'value1' });
}

function timeOf(value: Value): number {
  const time = typeof value === 'string' ? Date.parse(value) : value;
  if (typeof time === 'number' && !Number.isNaN(time)) return time;
  throw new NodeError(mismatch('date', value), { description: 'Write it as in 2030-12-31T23:59:00Z.' });
}
