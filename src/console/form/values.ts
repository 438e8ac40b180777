import { getOwn, type Json, type JsonObject } from '../../workflow/json.ts';
import { getPath } from '../../workflow/paths.ts';
import type { Schema } from './schema.ts';
import { narrow } from './unions.ts';

/** The fields of an object that apply to its value. One that depends on a hidden field is hidden too. */
export function shownFields({ properties = {} }: Schema, value: JsonObject): [name: string, schema: Schema][] {
  const isShown = (name: string, seen: string[]): boolean => {
    const field = getOwn(properties, name);
    if (!field || seen.includes(name)) return true;
    return Object.entries(field.show ?? {}).every(([other, wanted]) => {
      const sibling = getOwn(properties, other);
      const given = getPath(value, other) ?? sibling?.default ?? (wanted.includes(false) ? false : null);
      // An expression's value is known only at run time.
      const mayApply = wanted.includes(given) || (typeof given === 'string' && given.startsWith('='));
      return mayApply && isShown(other, [...seen, name]);
    });
  };
  return Object.entries(properties).filter(
    ([name, field]) => !field.deprecated && !field.readOnly && field.const === undefined && isShown(name, []),
  );
}

/** The fields that make a value fail its schema, such as an option that only n8n has. */
export function refusedFields({ properties = {}, additionalProperties }: Schema, value: JsonObject): string[] {
  return additionalProperties === false ? Object.keys(value).filter((name) => !Object.hasOwn(properties, name)) : [];
}

/** What a new entry of a list starts as. */
export function blankOf(given: Schema): Json {
  const schema = narrow(given, undefined);
  if (schema.presets?.[0]) return schema.presets[0].value;
  if (schema.properties) {
    const needed = Object.entries(schema.properties).filter(
      ([name, field]) => schema.required?.includes(name) || (field.enum && field.default !== undefined),
    );
    return Object.fromEntries(needed.map(([name, field]) => [name, blankOf(field)]));
  }
  const blanks: Record<string, Json> = { array: [], object: {}, boolean: false, number: 0, integer: 0 };
  return schema.default ?? schema.const ?? schema.enum?.[0] ?? blanks[String(schema.type)] ?? '';
}

/** A copy with one field changed, in its place. `undefined` removes it. */
export function withField(object: JsonObject, name: string, value: Json | undefined): JsonObject {
  if (value !== undefined) return { ...object, [name]: value };
  return Object.fromEntries(Object.entries(object).filter(([other]) => other !== name));
}
