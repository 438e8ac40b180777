import type { OutputUnit, Schema, ValidationResult } from '@cfworker/json-schema';
import { describeValue, type InputProblem } from './inputs.ts';
import { asObject, type Json, type JsonObject } from './json.ts';
import { originAt } from './long-integers.ts';
import { getPath } from './paths.ts';
import { validateExactly } from './schema/long-numbers.ts';
import { DEFINITIONS, type NormalSchema, normalizeSchema } from './schema/normalize.ts';
import { convertTextValues, keysOf } from './schema/text-values.ts';

export interface SchemaCheckOptions {
  /** Is told of each part of the schema that cannot be applied. The rest still is. */
  warn?(message: string): void;
  /** The value came as a form, a query or XML, where "42" is the only way to write a number. */
  isText?: boolean;
}

const SHOWN_PROBLEMS = 100;
const WHOLE = '(the whole value)';
/** Each round can make a list of a value, whose entries the next one then converts. */
const CONVERSION_ROUNDS = 6;

const normalized = new WeakMap<JsonObject, NormalSchema>();

/** Says where `value` breaks a JSON Schema. */
export async function checkJsonSchema(
  value: Json,
  written: JsonObject,
  { warn, isText = false }: SchemaCheckOptions = {},
): Promise<InputProblem[]> {
  const { validate } = await import('@cfworker/json-schema');
  const schema = usableSchema(written, warn);
  const check = (checked: Json): ValidationResult =>
    validateExactly(checked, schema, (instance, rules) => validate(instance, rules, '2020-12', lookupOf(rules), false));
  try {
    let result = check(value);
    const checked = isText && !result.valid ? structuredClone(value) : value;
    for (let round = 0; isText && round < CONVERSION_ROUNDS && convertTextValues(checked, result.errors); round++)
      result = check(checked);
    const problems = causesOf(result.errors.slice(0, SHOWN_PROBLEMS * 10)).map((error) => problemOf(error, checked));
    return result.valid || problems.length > 0 ? problems.slice(0, SHOWN_PROBLEMS) : [whole(value)];
  } catch (error) {
    // The validator throws on half a surrogate pair in a key, and on more errors than one call takes as arguments.
    if (error instanceof URIError || error instanceof RangeError) return [whole(value)];
    throw error;
  }
}

function lookupOf({ $defs }: JsonObject): Record<string, Schema | boolean> {
  return Object.fromEntries(
    Object.entries(asObject($defs)).map(([name, entry]) => [DEFINITIONS + name, entry as Schema]),
  );
}

/** The schema in standard keywords, without the parts that cannot be applied. */
export function usableSchema(written: JsonObject, warn?: SchemaCheckOptions['warn']): JsonObject {
  const normal = normalized.get(written) ?? normalizeSchema(written);
  normalized.set(written, normal);
  for (const fault of normal.faults) warn?.(`A part of the JSON Schema cannot be applied, and was left out. ${fault}`);
  return normal.schema;
}

/** A failure is also reported by each keyword that encloses it, and a declared property as if it were not declared. */
function causesOf(errors: OutputUnit[]): OutputUnit[] {
  const failed = errors
    .filter(({ keyword }) => keyword !== 'false')
    .map(({ instanceLocation }) => `${instanceLocation}/`);
  return errors.filter(({ keyword, keywordLocation, instanceLocation }, index) => {
    if (keyword === 'false') return !failed.some((location) => location.startsWith(`${instanceLocation}/`));
    if (['additionalProperties', '$ref', 'if'].includes(keyword)) return false;
    const next = errors[index + 1];
    return !(next?.keywordLocation.startsWith(`${keywordLocation}/`) || next?.keyword === 'false');
  });
}

function problemOf(unit: OutputUnit, value: Json): InputProblem {
  const { keyword, error } = unit;
  const keys = keysOf(unit);
  const missing = keyword === 'required' ? /"(.*)"/s.exec(error)?.[1] : undefined;
  if (missing !== undefined) return { field: [...keys, missing].join('.'), expected: 'a value', received: 'nothing' };
  const expected =
    keyword === 'false' ? 'no such field' : `what the schema's "${keyword}" allows (${error.replace(/\.$/, '')})`;
  const holder = keys.slice(0, -1).reduce<Json | undefined>(getPath, value);
  return {
    field: keys.join('.') || WHOLE,
    expected,
    received: describeValue(keys.reduce<Json | undefined>(getPath, value), originAt(holder, keys.at(-1) ?? '')),
  };
}

function whole(value: Json): InputProblem {
  return { field: WHOLE, expected: 'what the schema allows', received: describeValue(value) };
}
