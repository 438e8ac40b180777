import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import type { SavedNode } from '../../definition.ts';
import { options } from '../../fields.ts';
import { byCursor, defineApp, operation, path } from '../executor/index.ts';
import { describedFailure } from '../failure.ts';
import { names } from '../values.ts';
import { airtableApi, baseField } from './api.ts';
import { allByDefault, get, search } from './read.ts';
import { create, deleteRecord, update, upsert } from './write.ts';

const RENAMED = new Map([
  ['append', 'create'],
  ['delete', 'deleteRecord'],
  ['list', 'search'],
  ['read', 'get'],
]);

const getMany = operation({
  summary: 'Lists the bases that the credential can reach.',
  parameters: { ...allByDefault, options: options({ permissionLevel: names().default([]) }) },
  request: () => ({ path: '/meta/bases' }),
  list: 'bases',
  paging: {
    ...byCursor({ next: 'offset', cursor: 'offset', size: 'pageSize', max: 1000 }),
    // This list has a fixed page size.
    request: (first, { cursor }) => ({ ...first, query: { offset: cursor } }),
  },
  result: (base, { options: { permissionLevel } }) =>
    permissionLevel.length === 0 || permissionLevel.includes(String(base.permissionLevel)) ? base : [],
});

const getSchema = operation({
  summary: 'Lists the tables of a base, with their fields and views.',
  parameters: { base: baseField },
  request: ({ base }) => ({ path: path`/meta/bases/${base}/tables` }),
  result: ({ tables }) => tables as JsonObject[],
});

export const airtable = defineApp({
  type: 'n8n-nodes-base.airtable',
  versions: [1, 2, 2.1, 2.2],
  summary: 'Reads and writes the records of Airtable bases.',
  api: airtableApi,
  upgrade: (saved) => (saved.version < 2 ? fromVersion1(saved) : saved.parameters),
  failed: (failure) => (failure.saved.version < 2 ? undefined : describedFailure(failure)),
  resources: { record: { get, search, create, update, upsert, deleteRecord }, base: { getMany, getSchema } },
});

function fromVersion1({ parameters }: SavedNode): JsonObject {
  const { application, additionalOptions, fields, operation: name = 'read', ...rest } = parameters;
  const common = {
    authentication: 'airtableApi',
    ...rest,
    base: application ?? '',
    operation: RENAMED.get(String(name)) ?? name,
  };
  if (name === 'append' || name === 'update') {
    const sendsAll = (name === 'append' ? rest.addAllFields : rest.updateAllFields) !== false;
    return { ...common, columns: { mappingMode: 'autoMapInputData' }, ...(!sendsAll && { fields: fields ?? [] }) };
  }
  const { filterByFormula = '', sort = {}, ...listOptions } = asObject(additionalOptions);
  const downloadFields = rest.downloadAttachments ? (rest.downloadFieldNames ?? '') : '';
  return { ...common, filterByFormula, sort, options: { ...(name === 'list' && listOptions), downloadFields } };
}
