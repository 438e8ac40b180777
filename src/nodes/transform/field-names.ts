import { z } from 'zod';
import { NodeError } from '../../workflow/errors.ts';
import type { Item } from '../../workflow/items.ts';
import { getOwn, type Json, type JsonObject, setOwn } from '../../workflow/json.ts';
import { erasePath, getPath, writePath } from '../../workflow/paths.ts';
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
  write(draft: JsonObject, name: string, value: Json): void;
  erase(draft: JsonObject, name: string): void;
}

const BY_PATH: FieldAccess = { read: getPath, write: writePath, erase: erasePath };
const BY_NAME: FieldAccess = {
  read: getOwn,
  write: setOwn,
  erase(draft, name) {
    delete draft[name];
  },
};

export function fieldAccess(options: { disableDotNotation?: boolean }): FieldAccess {
  return options.disableDotNotation ? BY_NAME : BY_PATH;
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
