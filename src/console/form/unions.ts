import { asObject, getOwn, isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import type { Schema } from './schema.ts';

/** The variant of a union that fits the value, or else its first. */
export function narrow(schema: Schema, value: Json | undefined): Schema {
  const { anyOf: _any, oneOf: _one, ...shared } = schema;
  const forms = variantsOf(schema);
  const [first = schema] = forms;
  if (first === schema) return schema;
  if (!forms.every(({ properties }) => properties))
    return { ...shared, ...(forms.find((form) => fits(form, value ?? schema.default)) ?? first) };
  const { form, tags } = byTags(forms, asObject(value));
  return { ...shared, ...form, properties: { ...shared.properties, ...form.properties, ...tags } };
}

/** A new object, or one that changes variant, gets the variant's required tags and loses the old variant's fields. */
export function fitted<T extends Json | undefined>(
  union: Schema,
  before: Json | undefined,
  changed: T,
): T | JsonObject {
  if (!isObject(changed) || !(union.anyOf ?? union.oneOf)) return changed;
  const [{ properties: had = {} }, { properties: has = {} }] = [narrow(union, before), narrow(union, changed)];
  const kept = Object.entries(changed).filter(([name, value]) => {
    const [earlier, field] = [getOwn(had, name), getOwn(has, name)];
    if (!earlier || JSON.stringify(earlier) === JSON.stringify(field)) return true;
    return field !== undefined && !field.properties && (field.enum?.includes(value) ?? true);
  });
  const own = Object.fromEntries(kept);
  const { form, tags } = byTags(variantsOf(union), own);
  if (isObject(before) && byTags(variantsOf(union), before).form === form) return own;
  const lacking = Object.entries(tags).filter(([name]) => form.required?.includes(name) && !Object.hasOwn(own, name));
  return { ...own, ...Object.fromEntries(lacking.map(([name, tag]) => [name, tag.default ?? null])) };
}

/** The variants of a union, with nested unions flattened. Any other schema is its own only variant. */
function variantsOf(schema: Schema): Schema[] {
  const types = Array.isArray(schema.type) ? schema.type.map((type): Schema => ({ type })) : undefined;
  return (schema.anyOf ?? schema.oneOf ?? types)?.filter(({ type }) => type !== 'null').flatMap(variantsOf) ?? [schema];
}

function fits({ type, const: fixed }: Schema, value: Json | undefined): boolean {
  if (fixed !== undefined) return value === fixed;
  if (Array.isArray(value)) return type === 'array';
  return type === typeof value || (type === 'integer' && typeof value === 'number');
}

/**
 * A tag is a discriminator field. Each offers only the variants that the earlier tags leave, as an
 * app's resource limits its operations.
 */
function byTags(forms: Schema[], value: JsonObject): { form: Schema; tags: Record<string, Schema> } {
  let left = forms;
  const tags: Record<string, Schema> = {};
  for (const name of Object.keys(forms[0]?.properties ?? {})) {
    const tagOf = ({ properties }: Schema = {}): Schema => properties?.[name] ?? {};
    if (left.some((form) => tagOf(form).const === undefined)) continue;
    const byValue = Map.groupBy(left, (form) => tagOf(form).const);
    const standard = tagOf(left.find((form) => tagOf(form).default !== undefined) ?? left[0]).const;
    left = byValue.get(getOwn(value, name)) ?? byValue.get(standard) ?? left;
    const description = left.length === 1 ? left[0]?.description : undefined;
    tags[name] = { enum: [...byValue.keys()] as Json[], default: standard, description };
  }
  return { form: left[0] ?? {}, tags };
}
