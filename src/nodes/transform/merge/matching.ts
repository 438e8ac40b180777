import { z } from 'zod';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { Json } from '../../../workflow/json.ts';
import { text } from '../../fields.ts';
import { type FieldAccess, requireField } from '../field-names.ts';
import type { Comparator } from './fuzzy.ts';

export const fieldPairs = z
  .object({ values: z.array(z.object({ field1: text().default(''), field2: text().default('') })).default([]) })
  .prefault({ values: [{}] })
  .describe('Two items match when field1 of the first input equals field2 of the second, in every pair.');

export type FieldPair = z.infer<typeof fieldPairs>['values'][number];

export interface MatchRules {
  pairs: FieldPair[];
  access: FieldAccess;
  comparator: Comparator;
  onlyFirst: boolean;
  /** Fails when no item of an input has one of its fields. */
  requiresFields: boolean;
}

export interface Matching {
  /** In the order of the first input. */
  matched: { item: Item; partners: Item[] }[];
  unmatched: [first: Item[], second: Item[]];
}

export function matchItems(first: Item[], second: Item[], rules: MatchRules): Matching {
  const { pairs, access, comparator } = rules;
  if (pairs.length === 0 || pairs.some(({ field1, field2 }) => field1 === '' || field2 === '')) {
    throw new NodeError('Name a field of each input to match on.', { field: 'mergeByFields' });
  }
  for (const { field1, field2 } of rules.requiresFields ? pairs : []) {
    requireField(first, field1, access, 'mergeByFields');
    requireField(second, field2, access, 'mergeByFields');
  }
  const keyOf = ({ json }: Item, side: keyof FieldPair): (Json | undefined)[] =>
    pairs.map((pair) => access.read(json, pair[side]));
  const bucketOf = (key: (Json | undefined)[]): string => JSON.stringify(key.map(comparator.bucketOf));
  const candidates = second.map((item) => ({ item, key: keyOf(item, 'field2') }));
  const buckets = Map.groupBy(candidates, ({ key }) => bucketOf(key));

  const matched: Matching['matched'] = [];
  const alone: Item[] = [];
  let pairCount = 0;
  for (const item of first) {
    const key = keyOf(item, 'field1');
    const partners: Item[] = [];
    for (const candidate of key.includes(undefined) ? [] : (buckets.get(bucketOf(key)) ?? [])) {
      if (!key.every((value, index) => comparator.equal(value, candidate.key[index]))) continue;
      partners.push(candidate.item);
      if (rules.onlyFirst) break;
    }
    pairCount += partners.length;
    checkPairCount(pairCount, first.length + second.length);
    if (partners.length > 0) matched.push({ item, partners });
    else alone.push(item);
  }
  const taken = new Set(matched.flatMap(({ partners }) => partners));
  return { matched, unmatched: [alone, second.filter((item) => !taken.has(item))] };
}

/** Two inputs of a few thousand items can make millions of pairs, more than an isolate has memory for. */
export function checkPairCount(pairs: number, items: number): void {
  if (pairs <= Math.max(LIMITS.mergedPairs, items)) return;
  throw new NodeError(`The inputs make more than ${LIMITS.mergedPairs} pairs, which is the limit.`, {
    description: 'Match on fields whose values repeat less, or work in batches.',
  });
}
