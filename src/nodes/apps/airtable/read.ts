import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import { asObject, getOwn, type JsonObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { type Caller, limited, limitOf, type OperationContext, operation, path } from '../executor/index.ts';
import { named } from '../named-file.ts';
import { asObjects, entries, idOrLink, names, optionalText } from '../values.ts';
import { baseField, tableField } from './api.ts';

const SEARCHES_FOR_EACH_ITEM_SINCE = 2.1;

export const inTable = { base: baseField, table: tableField };
export const allByDefault = { ...limited(100), returnAll: flag().default(true) };
const downloadFields = names().default([]).describe('Attachment fields whose files to fetch.');

export const get = operation({
  summary: 'Reads one record.',
  parameters: { ...inTable, id: text(), options: options({ downloadFields }) },
  async call(context) {
    const { base, table, id } = context.parameters;
    return loadItem(await context.call({ path: path`/${base}/${table}/${id}` }), context);
  },
});

export const search = operation({
  summary: 'Lists the records of a table, or those that match a formula.',
  parameters: {
    ...inTable,
    filterByFormula: optionalText(),
    ...allByDefault,
    sort: options({
      property: entries(z.object({ field: text(), direction: z.enum(['asc', 'desc']).default('asc') })),
    }),
    options: options({ downloadFields, fields: names().default([]), view: idOrLink(/\/(viw\w+)/).default('') }),
  },
  async call(context) {
    if (context.itemIndex > 0 && context.version < SEARCHES_FOR_EACH_ITEM_SINCE) return [];
    const { base, table, filterByFormula, sort, options: given } = context.parameters;
    const json = {
      filterByFormula,
      view: given.view || undefined,
      ...(given.fields.length > 0 && { fields: given.fields }),
      ...(sort.property.length > 0 && { sort: sort.property }),
    };
    // By POST, since a formula can outgrow the 16,000 characters of a URL.
    const request = { method: 'POST', path: path`/${base}/${table}/listRecords`, json };
    const items: Item[] = [];
    for (const record of await context.list(request, { at: 'records', limit: limitOf(context.parameters) })) {
      items.push(await loadItem(record, context));
    }
    return items;
  },
});

async function loadItem(
  record: JsonObject,
  { version, parameters, download }: OperationContext<{ options: { downloadFields: string[] } }>,
): Promise<Item> {
  const { fields, ...facts } = record;
  const json = version === 2 || version === 2.1 ? { ...facts, ...asObject(fields) } : record;
  const binary = await downloadAttachmentFields(download, record, parameters.options.downloadFields);
  return binary ? { json, binary } : { json };
}

export async function downloadAttachmentFields(
  download: Caller['download'],
  { fields }: JsonObject,
  fieldNames: string[],
): Promise<Item['binary']> {
  const binary: Item['binary'] = {};
  for (const field of fieldNames) {
    for (const [index, { url, filename, type }] of asObjects(getOwn(asObject(fields), field)).entries()) {
      const file = await download({ path: String(url) });
      binary[`${field}_${index}`] = named(file, { fileName: String(filename), mimeType: String(type ?? '') });
    }
  }
  return Object.keys(binary).length > 0 ? binary : undefined;
}
