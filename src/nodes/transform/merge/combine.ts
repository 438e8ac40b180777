import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../../../workflow/json.ts';
import { withUndefinedFields } from '../../../workflow/undefined-fields.ts';
import { flag } from '../../fields.ts';
import { pairedWith } from '../pairing.ts';
import { checkPairCount } from './matching.ts';

export const MAX_INPUTS = 10;

const preferences = Array.from({ length: MAX_INPUTS }, (_, index) => `preferInput${index + 1}`);

export const clashSchema = z.object({
  resolveClash: z
    .enum(['', 'addSuffix', 'preferLast', ...preferences])
    .default('')
    .describe('Whose value stays when both have a field. addSuffix keeps both, as name_1 and name_2.'),
  mergeMode: z.enum(['deepMerge', 'shallowMerge']).default('deepMerge'),
  overrideEmpty: flag().default(false).describe('Null and empty text replace nothing.'),
});

export type Clash = z.infer<typeof clashSchema>;

/** Merges several items into one. A later item's values win. */
export function combine(items: Item[], clash: Omit<Clash, 'resolveClash'>): Item {
  const json = items.reduce<JsonObject>(
    (merged, item) => mergeObjects(merged, withUndefinedFields(item.json), clash),
    {},
  );
  const combined: Item = { json, pairedItem: pairedWith([...new Set(items)]) };
  for (const { binary } of items) if (binary) combined.binary = { ...combined.binary, ...binary };
  return combined;
}

/** Merges two items into one, as `resolveClash` says. */
export function combinePair(first: Item, second: Item, clash: Clash): Item {
  if (clash.resolveClash === 'addSuffix') return combine([withSuffix(first, 0), withSuffix(second, 1)], clash);
  return combine(clash.resolveClash === 'preferInput1' ? [second, first] : [first, second], clash);
}

export function combineAllPairs(first: Item[], second: Item[], clash: Clash): Item[] {
  checkPairCount(first.length * second.length, first.length + second.length);
  return first.flatMap((item) => second.map((partner) => combinePair(item, partner, clash)));
}

export function withSuffix(item: Item, input: number): Item {
  const fields = Object.entries(withUndefinedFields(item.json)).map(([name, value]) => [`${name}_${input + 1}`, value]);
  return { ...item, json: Object.fromEntries(fields) };
}

function mergeObjects(base: JsonObject, over: JsonObject, clash: Omit<Clash, 'resolveClash'>): JsonObject {
  const merged = { ...base };
  for (const [key, value] of Object.entries(over)) setOwn(merged, key, mergeValues(getOwn(base, key), value, clash));
  return merged;
}

function mergeValues(base: Json | undefined, over: Json, clash: Omit<Clash, 'resolveClash'>): Json {
  if (base === undefined) return over;
  if (over === undefined) return base;
  if (clash.overrideEmpty && (over === null || over === '')) return base;
  if (clash.mergeMode === 'shallowMerge') return over;
  if (isObject(base) && isObject(over)) return mergeObjects(base, over, clash);
  if (!Array.isArray(base) || typeof over !== 'object' || over === null) return over;
  // Lists merge by index, and a list stays a list even when an object is merged into it.
  const merged = base.map((entry, index) => {
    const override = (over as Json[])[index];
    return override === undefined ? entry : mergeValues(entry, override, clash);
  });
  return Array.isArray(over) ? merged.concat(over.slice(base.length)) : merged;
}
