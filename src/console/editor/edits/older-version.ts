// The form shows every node as its newest version writes it. These carry an edit back to the version that a node has.
import { asObject, getOwn, isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { isSame } from './document.ts';

/** Applies only the difference between `before` and `after` to `written`. */
export function withChange(written: JsonObject, before: JsonObject, after: JsonObject): JsonObject {
  return carry(written, before, after) as JsonObject;
}

/** Whether `read` contains all of `wanted`. Its extra fields are an older version's defaults. */
export function contains(read: Json | undefined, wanted: Json | undefined): boolean {
  if (Array.isArray(wanted))
    return (
      Array.isArray(read) && read.length === wanted.length && wanted.every((entry, at) => contains(read[at], entry))
    );
  if (!isObject(wanted)) return read === wanted;
  return isObject(read) && Object.entries(wanted).every(([name, value]) => contains(getOwn(read, name), value));
}

function carry(written: Json | undefined, before: Json | undefined, after: Json | undefined): Json | undefined {
  if (isSame(before, after)) return written;
  if (!isObject(before) || !isObject(after)) return after;
  const own = asObject(written);
  const fields = Object.keys({ ...own, ...after }).map((name) => [
    name,
    carry(getOwn(own, name), getOwn(before, name), getOwn(after, name)),
  ]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}
