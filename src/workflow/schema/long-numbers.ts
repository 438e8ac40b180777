// The validator knows only doubles. So each long integer, of the value and of the schema, is replaced with a double
// of its own, such that their order stays exact.
import type { OutputUnit } from '@cfworker/json-schema';
import { isObject, type Json, type JsonObject } from '../json.ts';
import { compareNumbers, isLongInteger, replaceLongNumbers } from '../long-integers.ts';

type Result = { valid: boolean; errors: OutputUnit[] };
type Long = number | string;

const BOUNDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'];

/** Validates with long integers as the numbers that they came as, or as strings where the schema asks for a string. */
export function validateExactly(
  value: Json,
  schema: JsonObject,
  validate: (value: Json, schema: JsonObject) => Result,
): Result {
  const found = new Set<Long>();
  const collect = (long: Long): Long => {
    found.add(long);
    return long;
  };
  replaceLongNumbers(value, collect);
  if (found.size === 0) return validate(value, schema);
  replaceInSchema(schema, collect);
  const standIns = standInsFor([...found]);
  const standIn = (long: Long): Long => standIns.get(long) ?? long;
  const exactSchema = replaceInSchema(schema, standIn) as JsonObject;
  const asNumbers = replaceLongNumbers(value, standIn);

  let result: Result;
  try {
    result = validate(asNumbers, exactSchema);
  } catch (error) {
    // The validator throws on too many errors, as from a very long list of what the schema calls strings.
    if (error instanceof RangeError) return validate(value, schema);
    throw error;
  }
  const wantStrings = result.errors.filter(({ keyword, error }) => keyword === 'type' && error.includes('"string"'));
  const places = new Set(wantStrings.map(({ instanceLocation }) => decodeURI(instanceLocation)));
  if (places.size > 0) result = validate(withStringsAt(places, '#', asNumbers, value), exactSchema);
  if (result.valid) return result;
  const spellings = new Map([...standIns].map(([long, double]) => [String(double), String(long)]));
  const spell = (text: string): string => text.replace(/-?\d[\d.e+]{14,}\d/g, (part) => spellings.get(part) ?? part);
  return { valid: false, errors: result.errors.map((unit) => ({ ...unit, error: spell(unit.error) })) };
}

function standInsFor(all: Long[]): Map<Long, number> {
  const standIns = new Map<Long, number>();
  let [before, double]: [Long, number] = [Number.NEGATIVE_INFINITY, -Number.MAX_VALUE];
  for (const long of all.sort(compareNumbers)) {
    // Half of the largest double leaves room above it for digits that would round to Infinity.
    const rounded = Math.min(Number(long), Number.MAX_VALUE / 2);
    if (compareNumbers(before, long) !== 0) double = Math.max(rounded, double + Math.abs(double) * Number.EPSILON);
    standIns.set(long, double);
    before = long;
  }
  return standIns;
}

/** A saved schema holds long integers as strings, so a choice among them allows both the string and the number. */
function replaceInSchema(schema: Json, replace: (long: Long) => Long): Json {
  if (Array.isArray(schema)) return schema.map((part) => replaceInSchema(part, replace));
  if (!isObject(schema)) return schema;
  const choices = (allowed: Json[]): Json[] => [...allowed, ...allowed.filter(isLong).map(replace)];
  const entries = Object.entries(schema).map(([keyword, part]): [string, Json] => {
    if (BOUNDS.includes(keyword) && isLong(part)) return [keyword, replace(part)];
    if (keyword === 'const' && isLong(part)) return ['enum', choices([part])];
    return [keyword, keyword === 'enum' && Array.isArray(part) ? choices(part) : replaceInSchema(part, replace)];
  });
  return Object.fromEntries(entries);
}

function isLong(value: Json): value is Long {
  return typeof value === 'number' ? Math.abs(value) > Number.MAX_SAFE_INTEGER : isLongInteger(value);
}

/** `asNumbers`, with the strings of `original` at these JSON Pointers. */
function withStringsAt(places: Set<string>, pointer: string, asNumbers: Json, original: Json): Json {
  if (asNumbers === original) return original;
  if (typeof asNumbers !== 'object' || asNumbers === null) return places.has(pointer) ? original : asNumbers;
  const entries = Object.entries(asNumbers).map(([key, part]): [string, Json] => {
    const below = `${pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
    return [key, withStringsAt(places, below, part, (original as JsonObject)[key] ?? null)];
  });
  return Array.isArray(asNumbers) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}
