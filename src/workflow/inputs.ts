import { z } from 'zod';
import { isObject, type Json, type JsonObject, setOwn } from './json.ts';
import { isLongInteger, type Origin, setOrigin } from './long-integers.ts';
import { getPath, originAtPath, splitPath } from './paths.ts';

export const INPUT_TYPES = ['string', 'number', 'boolean', 'object', 'array', 'json', 'any'] as const;

export const inputSchema = z.strictObject({
  from: z.string().optional().describe('A dotted path, such as customer.name or lines[0].sku. By default the name.'),
  name: z.string().min(1),
  type: z.preprocess((type) => (type === 'JSON' ? 'json' : type), z.enum(INPUT_TYPES)).default('any'),
  required: z.boolean().default(false),
  default: z.custom<Json>().optional(),
});

export type Input = z.infer<typeof inputSchema>;

export type InputProblem = { field: string; expected: string; received: string };

export interface InputMapping {
  inputs: readonly Input[];
  /** Refuses top-level keys that no input reads. */
  rejectUnmapped?: boolean;
}

/** Reads JSON that came as text, and throws when it is none. */
type JsonParser = (text: string) => Json;

const DECIMAL = /^[-+]?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i;
const SHOWN_CHARACTERS = 60;
const NUMBER_TYPES: readonly Input['type'][] = ['number', 'json', 'any'];

/** Each gives `undefined` for a value that it cannot convert without guessing. */
const CONVERSIONS: Record<
  Input['type'],
  { expected: string; convert(value: Json, parse: JsonParser): Json | undefined }
> = {
  any: { expected: 'a value', convert: (value) => value },
  string: { expected: 'a string', convert: (value) => (typeof value === 'object' ? undefined : String(value)) },
  number: { expected: 'a number', convert: toNumber },
  boolean: { expected: 'true or false', convert: toBoolean },
  json: { expected: 'JSON', convert: fromJsonText },
  object: {
    expected: 'an object',
    convert: (value, parse) => [fromJsonText(value, parse)].find(isObject) as Json | undefined,
  },
  array: { expected: 'an array', convert: (value, parse) => [fromJsonText(value, parse)].find(Array.isArray) },
};

/** Picks, converts and renames fields of `source`. `inputs` is of use only when there are no `problems`. */
export function mapInputs(
  source: Json,
  mapping: InputMapping,
  parse: JsonParser,
): { inputs: JsonObject; problems: InputProblem[] } {
  const inputs: JsonObject = {};
  const problems: InputProblem[] = [];
  for (const input of mapping.inputs) {
    const field = input.from || input.name;
    const { expected, convert } = CONVERSIONS[input.type];
    const found = getPath(source, field);
    // A form sends a field that was left blank as empty text.
    const absent = found === undefined || found === null || (found === '' && !['string', 'any'].includes(input.type));
    const given = absent ? (input.default ?? undefined) : found;
    const origin = input.type === 'number' && isLongInteger(given) ? 'number' : originAtPath(source, field);
    const staysNumber = origin === 'number' && NUMBER_TYPES.includes(input.type);
    const value = given === undefined || staysNumber ? given : convert(given, parse);
    if (value !== undefined) {
      setOwn(inputs, input.name, value);
      setOrigin(inputs, input.name, staysNumber ? 'number' : 'text');
    } else if (!absent || input.required) problems.push({ field, expected, received: describeValue(found, origin) });
  }
  if (mapping.rejectUnmapped) problems.push(...unmappedFields(source, mapping.inputs));
  return { inputs, problems };
}

export function describeProblems(problems: readonly InputProblem[]): string {
  return problems
    .map(({ field, expected, received }) => `"${field}": expected ${expected}, got ${received}.`)
    .join(' ');
}

export function describeValue(value: Json | undefined, origin?: Origin): string {
  if (value === undefined) return 'nothing';
  if (value === null) return 'null';
  if (typeof value === 'object') return Array.isArray(value) ? 'an array' : 'an object';
  const shown = origin === 'number' ? String(value) : JSON.stringify(value);
  return `the ${origin === 'number' ? origin : typeof value} ${shown.length > SHOWN_CHARACTERS ? `${shown.slice(0, SHOWN_CHARACTERS)}…` : shown}`;
}

function unmappedFields(source: Json, inputs: readonly Input[]): InputProblem[] {
  if (!isObject(source)) return [];
  const mapped = new Set(inputs.map(({ from, name }) => from || name).flatMap((path) => [path, splitPath(path)[0]]));
  return Object.entries(source)
    .filter(([field]) => !mapped.has(field))
    .slice(0, 100)
    .map(([field, value]) => ({ field, expected: 'no such field', received: describeValue(value) }));
}

function toNumber(value: Json): number | undefined {
  if (typeof value !== 'string') return typeof value === 'number' ? value : undefined;
  const number = DECIMAL.test(value.trim()) ? Number(value) : Number.NaN;
  // Beyond this, digits would be lost silently.
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : undefined;
}

function toBoolean(value: Json): boolean | undefined {
  const word = typeof value === 'object' ? '' : String(value).trim().toLowerCase();
  if (['true', '1', 'on', 'yes'].includes(word)) return true;
  return ['false', '0', 'off', 'no'].includes(word) ? false : undefined;
}

function fromJsonText(value: Json, parse: JsonParser): Json | undefined {
  try {
    return typeof value === 'string' ? parse(value) : value;
  } catch {
    return undefined;
  }
}
