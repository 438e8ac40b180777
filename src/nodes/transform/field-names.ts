import { z } from 'zod';
import { NodeError } from '../../workflow/errors.ts';
import type { Item } from '../../workflow/items.ts';
import { getOwn, type Json, type JsonObject, setOwn } from '../../workflow/json.ts';
import { type Origin, originAt, setOrigin, withOrigins } from '../../workflow/long-integers.ts';
import { erasePath, getPath, originAtPath, writePath } from '../../workflow/paths.ts';
import { flag, text } from '../fields.ts';

export type FieldNames = string | string[];

export const fieldNames = (): z.ZodDefault<z.ZodType<FieldNames>> =>
  z
    .union([text(), z.array(text())])
    .default('')
    .describe('Field names, separated by commas.');

export const disableDotNotation = flag()
  .default(false)
  .describe('Reads "a.b" as one name, not as the field b inside a.');

export function namesIn(names: FieldNames): string[] {
  return (Array.isArray(names) ? names : names.split(',').map((name) => name.trim())).filter((name) => name !== '');
}

/** `write` and `erase` mutate `draft`, so the caller must pass a copy. */
export interface FieldAccess {
  read(json: JsonObject, name: string): Json | undefined;
  /** What the field came as, if it holds a long integer. */
  originOf(json: JsonObject, name: string): Origin | undefined;
  write(draft: JsonObject, name: string, value: Json, origin?: Origin): void;
  erase(draft: JsonObject, name: string): void;
}

const BY_PATH: FieldAccess = { read: getPath, originOf: originAtPath, write: writePath, erase: erasePath };
const BY_NAME: FieldAccess = {
  read: getOwn,
  originOf: originAt,
  write(draft, name, value, origin) {
    setOwn(draft, name, value);
    setOrigin(draft, name, origin);
  },
  erase(draft, name) {
    delete draft[name];
  },
};

export function fieldAccess(options: { disableDotNotation?: boolean }): FieldAccess {
  return options.disableDotNotation ? BY_NAME : BY_PATH;
}

/** One field of every item. */
export function valuesOf(items: readonly Item[], name: string, access: FieldAccess): (Json | undefined)[] {
  const values = items.map(({ json }) => access.read(json, name));
  return withOrigins(values, (index) => access.originOf(items[index]?.json ?? {}, name));
}

/** The last segment of a dotted path, which names a nested field that is copied to the top level. */
export function lastName(name: string, access: FieldAccess): string {
  return access === BY_PATH ? name.slice(name.lastIndexOf('.') + 1) : name;
}

/** Fails if no item has the field, which usually means a typo in the name. */
export function requireField(items: readonly Item[], name: string, access: FieldAccess, parameter: string): void {
  if (items.some(({ json }) => access.read(json, name) !== undefined)) return;
  throw new NodeError(`No item has the field "${name}".`, {
    field: parameter,
    description: `The first item has: ${Object.keys(items[0]?.json ?? {}).join(', ') || 'no fields'}.`,
  });
}
