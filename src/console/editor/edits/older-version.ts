// The form shows every node as its newest version writes it. These carry an edit back to the version that a node has.
import { getOwn, isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { isSame } from './document.ts';

/** `written` with the change from `before` to `after`, and with nothing else of theirs. */
export function withChange(written: JsonObject, before: JsonObject, after: JsonObject): JsonObject {
  return carry(written, before, after) as JsonObject;
}

/** Whether `read` has all that `wanted` has. What it has beyond that are an older version's defaults. */
export function holds(read: Json | undefined, wanted: Json | undefined): boolean {
  if (Array.isArray(wanted))
    return Array.isArray(read) && read.length === wanted.length && wanted.every((entry, at) => holds(read[at], entry));
  if (!isObject(wanted)) return read === wanted;
  return isObject(read) && Object.entries(wanted).every(([name, value]) => holds(getOwn(read, name), value));
}

function carry(written: Json | undefined, before: Json | undefined, after: Json | undefined): Json | undefined {
  if (isSame(before, after)) return written;
  if (!isObject(before) || !isObject(after)) return after;
  const own = isObject(written) ? written : {};
  const fields = Object.keys({ ...own, ...after }).map((name) => [
    name,
    carry(getOwn(own, name), getOwn(before, name), getOwn(after, name)),
  ]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}
