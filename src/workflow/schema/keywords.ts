// The keywords of JSON Schema that hold no further schema, in the forms that people write them.
import { messageOf } from '../../lib/errors.ts';
import { isObject, type Json, type JsonObject } from '../json.ts';
import { isLongInteger } from '../long-integers.ts';
import { unicodePattern } from './pattern.ts';

/** Is told why a keyword cannot be applied. */
export type Report = (fault: string) => undefined;

/** Gives the keyword's value in its standard form, or nothing to leave the keyword out. */
type Reader = (value: Json, report: Report) => Json | undefined;

const TYPES = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];
const RANGES = [
  ['minimum', 'maximum'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
  ['minProperties', 'maxProperties'],
  ['minContains', 'maxContains'],
] as const;
const EXCLUSIVE = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const;

const shown = (value: Json): string => JSON.stringify(value).slice(0, 80);

function readType(value: Json, report: Report): Json | undefined {
  // YAML makes a null of "null", and Google's schemas write the types in capitals.
  const names = [value].flat().map((name) => (typeof name === 'string' ? name.trim().toLowerCase() : shown(name)));
  if (names.includes('any') || names.length === 0) return undefined;
  const unknown = names.findIndex((name) => !TYPES.includes(name));
  if (unknown >= 0)
    return report(`${shown([value].flat()[unknown] ?? null)} is no type. The types are ${TYPES.join(', ')}`);
  return Array.isArray(value) ? names : names[0];
}

export function readPattern(value: Json, report: Report): string | undefined {
  if (typeof value !== 'string') return report(`${shown(value)} is no pattern`);
  try {
    return unicodePattern(value);
  } catch (error) {
    return report(`the pattern "${value.slice(0, 80)}" is not valid: ${messageOf(error).split(': ').at(-1)}`);
  }
}

function readNumber(value: Json, report: Report): number | undefined {
  const number = typeof value === 'number' || (typeof value === 'string' && value.trim()) ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : report(`${shown(value)} is no number`);
}

/** `required: true` is read by the schema that has the property. */
export function readNames(value: Json, report: Report): string[] | undefined {
  if (typeof value === 'boolean' || value === 'true' || value === 'false') return undefined;
  const names = [value].flat();
  return names.some((name) => typeof name === 'object')
    ? report(`${shown(value)} is no list of names`)
    : names.map(String);
}

/** A long integer keeps its digits, to be compared exactly. */
const readBound: Reader = (value, report) => (isLongInteger(value) ? value : readNumber(value, report));
const readLimit: Reader = (value, report) => (typeof value === 'boolean' ? value : readBound(value, report));

export const VALUE_KEYWORDS: Record<string, Reader> = {
  ...Object.fromEntries(RANGES.flat().map((keyword) => [keyword, readNumber])),
  minimum: readBound,
  maximum: readBound,
  exclusiveMinimum: readLimit,
  exclusiveMaximum: readLimit,
  type: readType,
  pattern: readPattern,
  required: readNames,
  uniqueItems: (value) => value === true || value === 'true',
  enum: (value, report) =>
    Array.isArray(value) && value.length > 0 ? value : report(`${shown(value)} is no list of values`),
  // The validator ignores a format that it does not know, but looks it up in a plain object.
  format: (value) => (typeof value === 'string' && !(value in Object.prototype) ? value : undefined),
  multipleOf(value, report) {
    const number = readNumber(value, report);
    return number === undefined || number > 0 ? number : report(`${number} is not above 0`);
  },
};

/** Draft 4 has a flag beside the limit, where later drafts have the limit itself. */
export function upgradeExclusiveLimits(schema: JsonObject): void {
  for (const [exclusive, inclusive] of EXCLUSIVE) {
    const [flag, limit] = [schema[exclusive], schema[inclusive]];
    if (typeof flag === 'boolean') delete schema[exclusive];
    if (flag !== true || limit === undefined) continue;
    schema[exclusive] = limit;
    delete schema[inclusive];
  }
}

/** Takes out keywords that together let no value through. */
export function removeContradictions(schema: JsonObject, report: Report): void {
  for (const [least, most] of RANGES) {
    if (!(Number(schema[least]) > Number(schema[most]))) continue;
    report(`${least} is above ${most}, so nothing can match`);
    delete schema[least];
    delete schema[most];
  }
  const { required, properties, patternProperties, additionalProperties } = schema;
  if (additionalProperties !== false || patternProperties || !Array.isArray(required)) return;
  const forbidden = required.find((name) => !(isObject(properties) && Object.hasOwn(properties, String(name))));
  if (forbidden === undefined) return;
  report(
    `${shown(forbidden)} is required, but is not in properties and additionalProperties is false, so nothing can match`,
  );
  delete schema.additionalProperties;
}

/** OpenAPI's `nullable`, in standard keywords. */
export function allowNull(schema: JsonObject): JsonObject {
  if (['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'const'].some((keyword) => keyword in schema))
    return { anyOf: [schema, { type: 'null' }] };
  const { type, enum: values } = schema;
  return {
    ...schema,
    ...(type !== undefined && { type: [...new Set([type, 'null'].flat())] }),
    ...(Array.isArray(values) && { enum: [...new Set([...values, null])] }),
  };
}
