import { UNDEFINED_FIELD } from '../../sandbox/code-protocol.ts';
import type { Item } from '../../workflow/items.ts';
import { isObject, type JsonObject, setOwn } from '../../workflow/json.ts';
import { withOriginsOf } from '../../workflow/long-integers.ts';
import { orUndefinedField, withUndefinedFields } from '../../workflow/undefined-fields.ts';

/**
 * In n8n, Function and Function Item keep a field that is undefined, and Code drops it. These are the fields that the
 * code set so, and those of the input item that it passed on.
 */
export function keepUndefinedFields(json: JsonObject, input: Item | undefined): JsonObject {
  if (!isObject(json)) return json;
  const before = Object.entries((input && withUndefinedFields(input.json)) ?? {});
  const isPassedOn =
    before.some(([, value]) => value === undefined) &&
    before.every(([name, value]) => value === undefined || Object.hasOwn(json, name));
  if (!isPassedOn && !Object.values(json).includes(UNDEFINED_FIELD)) return json;
  const fields = { ...(isPassedOn && Object.fromEntries(before)), ...json };
  for (const [name, value] of Object.entries(fields)) {
    if (value === UNDEFINED_FIELD) setOwn(fields, name, orUndefinedField(undefined));
  }
  return withOriginsOf(json, fields);
}
