import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { flag, options } from '../../fields.ts';
import { disableDotNotation, fieldAccess, fieldNames, namesIn } from '../field-names.ts';
import { compareKeys, type SortKey } from './ordering.ts';
import { sortAsNode } from './sort-as-node.ts';

export const duplicateOptions = {
  disableDotNotation,
  removeOtherFields: flag().default(false).describe('Keeps only the fields that are compared.'),
};

export const duplicateParameters = z.object({
  compare: z.enum(['allFields', 'allFieldsExcept', 'selectedFields']).default('allFields'),
  fieldsToExclude: fieldNames().meta({ show: { compare: ['allFieldsExcept'] } }),
  fieldsToCompare: fieldNames().meta({ show: { compare: ['selectedFields'] } }),
  options: options(duplicateOptions),
});

type Parameters = z.infer<typeof duplicateParameters>;

/** Which mixed types one field may hold: none, null with one other type, or any. */
export type MixedTypes = 'none' | 'null' | 'any';

/** Like n8n, this sorts and compares neighbours, so equal values that have no order are found only when adjacent. */
export function withoutDuplicates(items: Item[], parameters: Parameters, mixedTypes: MixedTypes): Item[] {
  const { compare } = parameters;
  const options =
    compare === 'allFields' ? { disableDotNotation: false, removeOtherFields: false } : parameters.options;
  const access = fieldAccess(options);
  const names = comparedNames(items, parameters, options.disableDotNotation);
  const entries = items.map((item, itemIndex) => {
    const key = names.map((name) => access.read(item.json, name));
    const missing = names[key.indexOf(undefined)];
    if (missing === undefined) return { item, key };
    throw new NodeError(`The item has no field "${missing}" to compare.`, {
      itemIndex,
      description: 'Compare only fields that every item has.',
    });
  });
  if (mixedTypes !== 'any')
    for (const [index, name] of names.entries()) requireOneType(entries, index, name, mixedTypes);

  const ordered = entries.map((entry) => ({
    entry,
    order: mixedTypes === 'any' ? entry.key.flatMap((value) => [typeof value, value]) : entry.key,
  }));
  const sorted = sortAsNode(ordered, (a, b) => compareKeys(a.order, b.order)).map(({ entry }) => entry);
  const repeated = new Set(
    sorted.filter(({ key }, index) => index > 0 && compareKeys(key, sorted[index - 1]?.key ?? []) === 0),
  );
  return entries
    .filter((entry) => !repeated.has(entry))
    .map(({ item, key }) => {
      if (!options.removeOtherFields) return item;
      const json: JsonObject = {};
      for (const [index, name] of names.entries()) access.write(json, name, key[index] ?? null);
      return { json, pairedItem: item.pairedItem };
    });
}

function comparedNames(items: Item[], parameters: Parameters, topLevelOnly: boolean): string[] {
  const { compare } = parameters;
  const field = compare === 'selectedFields' ? 'fieldsToCompare' : 'fieldsToExclude';
  const named = compare === 'allFields' ? [] : namesIn(parameters[field]);
  if (compare !== 'allFields' && named.length === 0) throw new NodeError('Name at least one field.', { field });
  if (compare === 'selectedFields') return named;
  const all = new Set(items.flatMap(({ json }) => (topLevelOnly ? Object.keys(json) : leafPaths(json, ''))));
  return [...all].filter((name) => !named.includes(name));
}

function leafPaths(parent: JsonObject | Json[], prefix: string): string[] {
  return Object.entries(parent).flatMap(([key, value]) =>
    typeof value === 'object' && value !== null ? leafPaths(value, `${prefix}${key}.`) : `${prefix}${key}`,
  );
}

function requireOneType(entries: { key: SortKey }[], index: number, name: string, mixedTypes: MixedTypes): void {
  const values = entries.map(({ key }) => key[index]).filter((value) => mixedTypes === 'none' || value !== null);
  const types = new Set(values.map((value) => typeof value));
  if (types.size < 2) return;
  throw new NodeError(`The field "${name}" holds values of different types: ${[...types].join(' and ')}.`, {
    field: 'compare',
    description: 'Give it one type with a Set node first.',
  });
}
