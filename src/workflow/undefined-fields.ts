// In n8n an item's field can be undefined, and it then still has its column in a table. JSON has no such value, so an
// item is stored without these fields, and with a note of where they were.
import { getOwn, type Json, type JsonObject, setOwn } from './json.ts';
import { withOriginsOf } from './long-integers.ts';

export type UndefinedFields = {
  /** By position among all of the object's fields, in ascending order. */
  own?: [position: number, name: string][];
  nested?: [key: string, fields: UndefinedFields][];
};

/** Kept beside the items and not on them, so that expressions, code and the API see plain items. */
const known = new WeakMap<JsonObject, UndefinedFields>();

export function rememberUndefinedFields(json: JsonObject, fields: UndefinedFields): void {
  known.set(json, fields);
}

/** The fields that a node's `given` lost on becoming `plain`, or that it had lost before if the node passed it on. */
export function findUndefinedFields(given: JsonObject, plain: Json | undefined): UndefinedFields | undefined {
  return given === plain ? known.get(given) : findLost(given, plain);
}

/** An item's `json` with its undefined fields in their places: for a node that copies the fields or lists them. */
export function withUndefinedFields(json: JsonObject): JsonObject {
  const fields = known.get(json);
  return fields ? (restore(json, fields) as JsonObject) : json;
}

/** The value to write for a field that has none. The engine takes it out of a node's output. */
export function orUndefinedField(value: Json | undefined): Json {
  return value as Json;
}

function findLost(given: unknown, plain: Json | undefined): UndefinedFields | undefined {
  if (given === plain || !isContainer(given) || !isContainer(plain) || typeof given.toJSON === 'function') {
    return undefined;
  }
  const found: UndefinedFields = {};
  for (const [position, [key, value]] of Object.entries(given).entries()) {
    const nested = findLost(value, getOwn(plain, key));
    if (nested) {
      found.nested ??= [];
      found.nested.push([key, nested]);
    } else if (value === undefined && !Array.isArray(given)) {
      found.own ??= [];
      found.own.push([position, key]);
    }
  }
  return found.own || found.nested ? found : undefined;
}

function restore(value: Json | undefined, { own = [], nested = [] }: UndefinedFields): Json | undefined {
  if (!isContainer(value)) return value;
  const entries = Object.entries<Json | undefined>(value);
  for (const [position, name] of own) entries.splice(position, 0, [name, undefined]);
  const copy = (Array.isArray(value) ? [...value] : Object.fromEntries(entries)) as JsonObject;
  for (const [key, fields] of nested) setOwn(copy, key, orUndefinedField(restore(getOwn(copy, key), fields)));
  return withOriginsOf(value, copy);
}

function isContainer(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null;
}
