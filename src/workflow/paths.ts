import { NodeError } from './errors.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from './json.ts';
import { mayHoldLongNumbers, type Origin, originAt, setOrigin, withOriginsOf } from './long-integers.ts';
import { withUndefinedFields } from './undefined-fields.ts';

type Container = JsonObject | Json[];

/** A path such as `orders.4711000` would otherwise fill a list with millions of nulls. */
const MAX_GAP = 100_000;
const INDEX = /^(?:0|[1-9]\d*)$/;
const BRACKETED = /\[[^[\]]*\]/;
const STEP = /\["((?:[^"\\]|\\.)*)"\]|\['((?:[^'\\]|\\.)*)'\]|\[([^[\]]*)\]|([^.[\]]+)|(?<=^|\.)(?=\.|$)/g;

/** The keys of a path such as `a.b[0]["c.d"]`. */
export function splitPath(path: string): string[] {
  if (!path.includes('[')) return path.split('.');
  if (!path.includes('.') && !BRACKETED.test(path)) return [path];
  return Array.from(path.matchAll(STEP), ([, doubleQuoted, singleQuoted, bracketed, bare]) => {
    return (doubleQuoted ?? singleQuoted)?.replace(/\\(.)/g, '$1') ?? bracketed ?? bare ?? '';
  });
}

/** Reads own properties only. A field whose name is the whole path, dots included, comes first. */
export function getPath(root: Json | undefined, path: string): Json | undefined {
  return isPlainKey(root, path) ? childOf(root, path) : splitPath(path).reduce(childOf, root);
}

/** What the long integer at `path` came as. */
export function originAtPath(root: Json | undefined, path: string): Origin | undefined {
  if (!mayHoldLongNumbers()) return undefined;
  const keys = isPlainKey(root, path) ? [path] : splitPath(path);
  const last = keys.pop() ?? '';
  return originAt(keys.reduce(childOf, root), last);
}

/** A copy of `root` with the value at `path`. What is missing on the way is made: a list before an index. */
export function setPath(root: JsonObject, path: string, value: Json, origin?: Origin): JsonObject {
  const copy = withOriginsOf(root, { ...withUndefinedFields(root) });
  writePath(copy, path, value, origin);
  return copy;
}

/** As `setPath`, for an object that the caller has just made. Only `draft` itself changes: what it holds is copied. */
export function writePath(draft: JsonObject, path: string, value: Json, origin?: Origin): void {
  if (isPlainKey(draft, path)) put(draft, path, value, origin);
  else writeKeys(draft, splitPath(path), value, origin);
}

/** A copy of `root` without the value at `path`. An entry of a list becomes null, so the others keep their places. */
export function unsetPath(root: JsonObject, path: string): JsonObject {
  const copy = withOriginsOf(root, { ...withUndefinedFields(root) });
  erasePath(copy, path);
  return copy;
}

/** As `unsetPath`, for an object that the caller has just made. */
export function erasePath(draft: JsonObject, path: string): void {
  if (getPath(draft, path) === undefined && !Object.hasOwn(draft, path)) return;
  const keys = isPlainKey(draft, path) ? [path] : splitPath(path);
  const last = keys.pop() ?? '';
  let parent: Container = draft;
  for (const key of keys) {
    const copy = copyOf(childOf(parent, key));
    if (!copy) return;
    put(parent, key, copy);
    parent = copy;
  }
  if (Array.isArray(parent)) put(parent, last, null);
  else delete parent[last];
}

function writeKeys(draft: JsonObject, keys: string[], value: Json, origin: Origin | undefined): void {
  let parent: Container = draft;
  for (const [depth, key] of keys.entries()) {
    const next = keys[depth + 1];
    if (next === undefined) put(parent, key, value, origin);
    else {
      const child: Container = copyOf(childOf(parent, key)) ?? (INDEX.test(next) ? [] : {});
      put(parent, key, child);
      parent = child;
    }
  }
}

function isPlainKey(root: Json | undefined, path: string): boolean {
  return !(path.includes('.') || path.includes('[')) || (isObject(root) && Object.hasOwn(root, path));
}

function childOf(parent: Json | undefined, key: string): Json | undefined {
  // Lists and strings have own properties too: their indexes and `length`.
  return parent === null || parent === undefined ? undefined : getOwn(parent as JsonObject, key);
}

function copyOf(value: Json | undefined): Container | undefined {
  if (Array.isArray(value)) return withOriginsOf(value, [...value]);
  return isObject(value) ? withOriginsOf(value, { ...value }) : undefined;
}

function put(parent: Container, key: string, value: Json, origin?: Origin): void {
  if (!Array.isArray(parent)) setOwn(parent, key, value);
  // JSON has no place for any other key of a list.
  else if (INDEX.test(key)) {
    const index = Number(key);
    if (index - parent.length > MAX_GAP) {
      throw new NodeError(`The path's index ${key} would make a list of more than ${MAX_GAP} empty entries.`, {
        description: 'To use the number as a name, put a letter before it or turn dot notation off.',
      });
    }
    while (parent.length < index) parent.push(null);
    parent[index] = value;
  }
  setOrigin(parent, key, origin);
}
