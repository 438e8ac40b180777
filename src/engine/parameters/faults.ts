import type { z } from 'zod';
import { NodeError } from '../../workflow/errors.ts';
import { isObject } from '../../workflow/json.ts';

const SHOWN_CHARACTERS = 80;
const KINDS: Record<string, string> = {
  int: 'a whole number',
  boolean: 'true or false',
  record: 'an object',
  array: 'a list',
};

export interface ParameterFault {
  field: string;
  message: string;
  /** The value that is at fault. */
  value: unknown;
  /** An option or a choice that Weir does not have, as against a value that is wrong. */
  unknown: boolean;
}

/** Checks `value` against a node's schema, and says what is wrong in the words that users see. */
export function faultsOf(schema: z.ZodType, value: unknown): ParameterFault[] {
  return (
    schema.safeParse(value, { reportInput: true }).error?.issues.flatMap((issue) => describeIssue(issue, [])) ?? []
  );
}

export function toParameterError({ field, message, value }: ParameterFault, itemIndex: number): NodeError {
  const pickField = isObject(value) && /^expected (?:a string|a number)/.test(message);
  const description = pickField ? 'Pick one of its fields, or turn it into text with .toJsonString().' : undefined;
  return new NodeError(message, { field, itemIndex, description });
}

function describeIssue(issue: z.core.$ZodIssue, parents: PropertyKey[]): ParameterFault[] {
  const path = [...parents, ...issue.path];
  const field = fieldName(path);
  const wrong = (expected: string): ParameterFault[] => [
    { field, message: `expected ${expected}, got ${describe(issue.input)}.`, value: issue.input, unknown: false },
  ];
  switch (issue.code) {
    case 'invalid_type':
      return wrong(KINDS[issue.expected] ?? withArticle(issue.expected));
    case 'unrecognized_keys':
      return issue.keys.map((key) => ({
        field: fieldName([...path, key]),
        message: 'Weir does not have this option. Remove it.',
        value: undefined,
        unknown: true,
      }));
    case 'invalid_value':
      return [unknownChoice(field, issue.input, issue.values)];
    case 'invalid_union':
      return describeUnion(issue, path);
    case 'too_small':
      return wrong(bounded(issue.origin, issue.inclusive ? 'at least' : 'more than', issue.minimum));
    case 'too_big':
      return wrong(bounded(issue.origin, issue.inclusive ? 'at most' : 'less than', issue.maximum));
    default:
      return [{ field, message: issue.message, value: issue.input, unknown: false }];
  }
}

function describeUnion(issue: z.core.$ZodIssueInvalidUnion, path: PropertyKey[]): ParameterFault[] {
  const { discriminator, input, errors } = issue;
  if (discriminator !== undefined) {
    const choices = 'options' in issue && Array.isArray(issue.options) ? issue.options : [];
    return [unknownChoice(fieldName(path), isObject(input) ? input[discriminator] : input, choices)];
  }
  // The form with the fewest faults is likely the one that was meant.
  const [nearest] = errors.toSorted((a, b) => a.length - b.length);
  const faults = nearest?.flatMap((inner) => describeIssue(inner, path));
  return faults ?? [{ field: fieldName(path), message: issue.message, value: input, unknown: false }];
}

function unknownChoice(field: string, value: unknown, choices: readonly unknown[]): ParameterFault {
  const listed = choices.flatMap((choice) => (choice === undefined ? [] : [JSON.stringify(choice)]));
  const expected =
    listed.length === 0 ? 'a choice that Weir has' : `${listed.length > 1 ? 'one of ' : ''}${listed.join(', ')}`;
  return { field, message: `expected ${expected}, got ${describe(value)}.`, value, unknown: value !== undefined };
}

function bounded(kind: string, relation: string, bound: number | bigint): string {
  const units = kind === 'string' ? ['character', 'characters'] : kind === 'array' ? ['entry', 'entries'] : [];
  return [relation, bound, ...units.slice(bound === 1 ? 0 : 1).slice(0, 1)].join(' ');
}

export function fieldName(path: PropertyKey[]): string {
  const name = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return name.slice(1) || 'parameters';
}

function describe(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (value === null) return 'null';
  const text = typeof value === 'object' || typeof value === 'string' ? JSON.stringify(value) : String(value);
  const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  return `${Array.isArray(value) ? 'a list' : withArticle(typeof value)} (${shown})`;
}

function withArticle(noun: string): string {
  return `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`;
}
