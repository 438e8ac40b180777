import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';
import { flag, ignored, options, text } from '../../fields.ts';
import { type Columns, columnsField, rowOf } from '../columns.ts';
import { type OperationContext, operation, type ParametersOf, path, toItems, VendorError } from '../executor/index.ts';
import { asObjects, names, only, without } from '../values.ts';
import { inTable } from './read.ts';

const RECORDS_PER_CALL = 10;
const RECORD_ID = /^rec[a-zA-Z\d]{14}$/;

const parameters = {
  ...inTable,
  columns: columnsField,
  id: text().optional().describe('In version 1, the record to change.'),
  fields: names().optional().describe('In version 1, the only fields of the item to send.'),
  options: options({
    typecast: flag().default(false),
    ignoreFields: names().default([]),
    updateAllMatches: flag().default(false),
    bulkSize: ignored(),
  }),
};

type WriteContext = OperationContext<ParametersOf<typeof parameters>>;

export const create = operation({
  summary: 'Adds a record.',
  parameters,
  call: async (context) => toItems(await write(context, 'POST', [{ fields: valuesOf(context, 'create').fields }])),
});

export const update = operation({
  summary: 'Changes the record with an id, or the one whose fields match.',
  parameters,
  async call(context) {
    const { id, fields, matching } = valuesOf(context);
    if (matching.includes('id') && !id)
      throw new NodeError('The id of the record to update is empty.', { field: 'columns' });
    const ids = matching.includes('id') ? [id] : await findMatches(context, fields, matching);
    if (ids.length === 0) {
      throw new NodeError(`No record matches on ${matching.join(', ')}.`, {
        description: 'To add one then, use "upsert".',
      });
    }
    // The matching fields already have these values, and may be computed fields, which cannot be written.
    return toItems(await change(context, ids, without(fields, matching)));
  },
});

export const upsert = operation({
  summary: 'Changes the record that matches, or else adds one.',
  parameters,
  async call(context) {
    const { id, fields, matching } = valuesOf(context);
    if (matching.includes('id')) {
      const changed = id && (await change(context, [id], fields).catch(unlessMissing));
      return toItems(changed || (await write(context, 'POST', [{ fields }])));
    }
    try {
      return toItems(await write(context, 'PATCH', [{ fields }], { performUpsert: { fieldsToMergeOn: matching } }));
    } catch (error) {
      // Airtable refuses an upsert that matches several records.
      const ids =
        error instanceof VendorError && error.status === 422 ? await findMatches(context, fields, matching) : [];
      if (ids.length < 2) throw error;
      return toItems(await change(context, ids, fields));
    }
  },
});

export const deleteRecord = operation({
  summary: 'Deletes a record.',
  parameters: { ...inTable, id: text() },
  request: ({ base, table, id }) => ({ method: 'DELETE', path: path`/${base}/${table}/${id}` }),
});

function valuesOf(
  { parameters: given, item, version }: WriteContext,
  purpose?: 'create',
): { id: string; fields: JsonObject; matching: string[] } {
  const row = given.options.typecast
    ? rowOf(given.columns, item.json)
    : withoutBlanks(rowOf(given.columns, item.json), given.columns);
  const matching = given.columns.matchingColumns.length > 0 ? given.columns.matchingColumns : ['id'];
  // A table may have a field of its own that is called "id".
  const namesRecord =
    version < 2 || (purpose !== 'create' && matching.includes('id')) || RECORD_ID.test(String(row.id)) || row.id === '';
  return {
    id: String(given.id ?? row.id ?? '').trim(),
    fields: given.fields
      ? only(row, given.fields)
      : without(row, [...(namesRecord ? ['id'] : []), ...given.options.ignoreFields]),
    matching,
  };
}

/** As in n8n, a mapped null leaves its field alone, and empty text for a number, which Airtable would refuse, is 0. */
function withoutBlanks(row: JsonObject, { mappingMode, schema }: Columns): JsonObject {
  if (mappingMode === 'autoMapInputData') return row;
  const types = new Map(schema.map(({ id, type }) => [id, type]));
  const kept = Object.entries(row).filter(([name, value]) => value !== null || !types.has(name));
  return Object.fromEntries(
    kept.map(([name, value]) => [name, value === '' && types.get(name) === 'number' ? 0 : value]),
  );
}

async function write(
  context: WriteContext,
  method: string,
  records: JsonObject[],
  further = {},
): Promise<JsonObject[]> {
  const { base, table, options: given } = context.parameters;
  const written: JsonObject[] = [];
  for (let start = 0; start < records.length; start += RECORDS_PER_CALL) {
    const json = { records: records.slice(start, start + RECORDS_PER_CALL), typecast: given.typecast, ...further };
    written.push(...asObjects((await context.call({ method, path: path`/${base}/${table}`, json })).records));
  }
  return written;
}

function change(context: WriteContext, ids: string[], fields: JsonObject): Promise<JsonObject[]> {
  const chosen = context.parameters.options.updateAllMatches ? ids : ids.slice(0, 1);
  return write(
    context,
    'PATCH',
    chosen.map((id) => ({ id, fields })),
  );
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof VendorError && /does not exist/i.test(error.message)) return undefined;
  throw error;
}

async function findMatches(
  { parameters: { base, table }, list }: WriteContext,
  fields: JsonObject,
  matching: string[],
): Promise<string[]> {
  const tests = matching.map((name) => `{${name.replace(/[\\}]/g, '\\$&')}}=${literalOf(name, getOwn(fields, name))}`);
  const json = { filterByFormula: `AND(${tests.join(',')})`, fields: matching };
  const found = await list({ method: 'POST', path: path`/${base}/${table}/listRecords`, json }, { at: 'records' });
  return found.map(({ id }) => String(id));
}

function literalOf(name: string, value: Json | undefined): string {
  if (typeof value === 'number') return String(value);
  if (typeof value === 'boolean') return value ? 'TRUE()' : 'FALSE()';
  // An empty value would match every record in which the field is blank.
  if (typeof value === 'string' && value !== '') return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  throw new NodeError(`The field "${name}" to match on needs text or a number.`, { field: 'columns' });
}
