import { NodeError } from '../workflow/errors.ts';
import { type Json, type JsonObject, setOwn } from '../workflow/json.ts';
import { withOriginsOf } from '../workflow/long-integers.ts';

const MAX_DEPTH = 1000;

/**
 * What `value` is after it has been stored as JSON and read again, so that a restored execution sees what an unbroken
 * one does. Parts that would not change are shared, not copied.
 */
export function toPlainJson(value: unknown, depth = 0): Json | undefined {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      // Adding zero turns -0 into 0.
      return Number.isFinite(value) ? value + 0 : null;
    case 'bigint':
      return value.toString();
    case 'object':
      return value === null ? null : containerToJson(value, depth);
    default:
      return undefined;
  }
}

function containerToJson(value: object, depth: number): Json | undefined {
  if (depth > MAX_DEPTH)
    throw new NodeError(`An item is nested more than ${MAX_DEPTH} levels deep, or contains itself.`);
  if (Array.isArray(value)) return listToJson(value, depth + 1);
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return objectToJson(value as Record<string, unknown>, depth + 1);
  if ('toJSON' in value && typeof value.toJSON === 'function') return toPlainJson(value.toJSON(), depth + 1);
  return objectToJson({ ...value }, depth + 1);
}

function listToJson(list: unknown[], depth: number): Json[] {
  let copy: unknown[] | undefined;
  for (let index = 0; index < list.length; index++) {
    const plain = toPlainJson(list[index], depth) ?? null;
    if (Object.is(plain, list[index])) continue;
    copy ??= [...list];
    copy[index] = plain;
  }
  return (copy ? withOriginsOf(list, copy) : list) as Json[];
}

function objectToJson(object: Record<string, unknown>, depth: number): JsonObject {
  let copy: Record<string, unknown> | undefined;
  for (const key in object) {
    const plain = toPlainJson(object[key], depth);
    if (plain !== undefined && Object.is(plain, object[key])) continue;
    copy ??= { ...object };
    if (plain === undefined) delete copy[key];
    else setOwn(copy, key, plain);
  }
  return (copy ? withOriginsOf(object, copy) : object) as JsonObject;
}
