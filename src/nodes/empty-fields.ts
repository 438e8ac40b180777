import { isObject, type Json, type JsonObject } from '../workflow/json.ts';
import { getPath } from '../workflow/paths.ts';
import type { Refusal } from './definition.ts';

/** For `warn`: the fields, by dotted path, without which a node fails, and that are left empty. */
export function emptyFields(parameters: JsonObject, ...fields: string[]): Refusal[] {
  return fields
    .filter((field) => isEmpty(getPath(parameters, field)))
    .map((field) => ({ field, message: 'it is empty, and the node needs it. Fill it in.' }));
}

function isEmpty(value: Json | undefined): boolean {
  if (isObject(value) && '__rl' in value) return isEmpty(value.value);
  if (Array.isArray(value)) return value.length === 0;
  return typeof value === 'string' ? /^=?\s*$/.test(value) : value === undefined || value === null;
}
