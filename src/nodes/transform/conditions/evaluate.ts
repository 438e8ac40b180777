import { roundsLongIntegers } from '../../../formats/json-reading.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { Json } from '../../../workflow/json.ts';
import { isLongInteger, originAt } from '../../../workflow/long-integers.ts';
import { CONVERTERS, mismatch, plain, readDate, typeOf } from '../conversion.ts';
import type { Patterns } from '../patterns.ts';
import { OPERATORS, type Operator, type OperatorType } from './operators.ts';
import type { Condition, Conditions } from './schema.ts';
import { holdsUntyped, UNTYPED } from './untyped.ts';

type Options = Conditions['options'];

export interface EvaluationContext {
  patterns: Patterns;
  timezone: string;
}

/** Short-circuits, so an earlier condition can guard a later one. */
export function conditionsHold({ conditions, combinator, options }: Conditions, context: EvaluationContext): boolean {
  const test = (condition: Condition, index: number): boolean =>
    options.version === UNTYPED ? holdsUntyped(condition, context.patterns) : holds(condition, index, options, context);
  return combinator === 'and' ? conditions.every(test) : conditions.some(test);
}

function holds(condition: Condition, index: number, options: Options, context: EvaluationContext): boolean {
  const { type, operation, singleValue, rightType = type } = condition.operator;
  const compare = (OPERATORS[type] as Record<string, Operator<Json>>)[operation];
  if (!compare) throw new NodeError(`Condition ${index + 1}: the type ${type} has no operation "${operation}".`);

  const side = (name: 'leftValue' | 'rightValue', wanted: OperatorType | 'any'): Json | undefined => {
    const value = plain(condition[name]);
    if (value === undefined || value === null || wanted === 'any') return value;
    if (wanted === 'number' && isLongInteger(value)) {
      // A number that is typed into a condition is saved as text, so the right side may be either.
      const isText = name === 'leftValue' && originAt(condition, name) !== 'number';
      if (!isText || options.typeValidation === 'loose') return roundsLongIntegers() ? Number(value) : value;
    }
    const converted = convert(value, wanted, options, context.timezone);
    if (converted !== undefined) return converted;
    throw new NodeError(mismatch(wanted === 'dateTime' ? 'date' : wanted, value), {
      field: `conditions[${index}].${name}`,
      description: `Compare as another type${options.typeValidation === 'strict' ? ', or set typeValidation to "loose"' : ''}.`,
    });
  };
  const left = side('leftValue', type);
  const right = singleValue ? undefined : side('rightValue', rightType);
  if (options.caseSensitive) return compare(left, right, context.patterns);
  // Lower case would change what a pattern means: \S is not \s.
  const isPattern = operation === 'regex' || operation === 'notRegex';
  return compare(lowerCase(left), isPattern ? right : lowerCase(right), context.patterns);
}

function convert(value: Json, type: OperatorType, options: Options, timezone: string): Json | undefined {
  if (type === 'dateTime') return readDate(String(value), timezone)?.toMillis();
  if (type === 'number' && options.version >= 3 && isBlank(value)) return null;
  if (typeOf(value) === type) return value;
  if (options.typeValidation === 'strict') return undefined;
  if (type !== 'boolean') return CONVERTERS[type](value);
  return (options.version >= 2 ? CONVERTERS.boolean(value) : undefined) ?? Boolean(value);
}

function isBlank(value: Json): boolean {
  return typeof value === 'string' ? value.trim() === '' : Array.isArray(value) && value.length === 0;
}

function lowerCase(value: Json | undefined): Json | undefined {
  const lower = (entry: Json): Json => (typeof entry === 'string' ? entry.toLowerCase() : entry);
  if (value === undefined) return undefined;
  return Array.isArray(value) ? value.map(lower) : lower(value);
}
