import { expect } from 'vitest';
import { located } from './cases.ts';
import { testApp, testEveryOperationHasACase } from './harness.ts';

const record = { id: 'rec1', createdTime: '2030', fields: { Name: 'Ada' } };
const flat = { id: 'rec1', createdTime: '2030', Name: 'Ada' };
const records = { records: [record] };
const writes = (method: string, written: object[], further = {}) => ({
  to: `${method} /app1/tbl1`,
  json: { records: written, typecast: false, ...further },
  reply: records,
});
const lists = (json: object, reply: object = records) => ({
  to: 'POST /app1/tbl1/listRecords',
  json: { pageSize: 100, ...json },
  reply,
});
const mapped = (value: object, matchingColumns: string[] = [], schema: object[] = []) => ({
  mappingMode: 'defineBelow',
  value,
  matchingColumns,
  schema,
});
const version1 = {
  version: 1,
  credential: (baseUrl: string): [string, object] => ['airtableApi', { baseUrl, apiKey: 'pat' }],
};
const link = located('https://airtable.com/app1/tbl1/viw1?blocks=hide', 'url');
const merging = { performUpsert: { fieldsToMergeOn: ['Name'] } };
const DENIED = 'Airtable answered 403: Denied';
const twelve = Array.from({ length: 12 }, (_, index) => ({ id: `rec${index}` }));

testApp(
  {
    type: 'airtable',
    version: 2.1,
    credential: (baseUrl) => ['airtableTokenApi', { baseUrl, accessToken: 'pat' }],
    headers: { authorization: 'Bearer pat' },
    parameters: { base: located('app1'), table: located('tbl1') },
  },
  {
    'a record is read flat, by a link to its table': {
      parameters: { base: link, table: link, id: 'rec1' },
      calls: [{ to: 'GET /app1/tbl1/rec1', reply: record }],
      output: [flat],
    },
    'an empty id does not list the table': { parameters: { id: '={{ "" }}' }, calls: [], error: /empty/ },
    'a search goes through its pages': {
      parameters: {
        operation: 'search',
        filterByFormula: '{A}=1',
        sort: { property: [{ field: 'A' }] },
        options: { fields: ['A'], view: link },
      },
      calls: [undefined, 'next'].map((offset) =>
        lists(
          { filterByFormula: '{A}=1', sort: [{ field: 'A', direction: 'asc' }], fields: ['A'], view: 'viw1', offset },
          { ...records, offset: offset ? undefined : 'next' },
        ),
      ),
      output: [flat, flat],
    },
    'a search that finds nothing gives nothing': {
      parameters: { operation: 'search' },
      calls: [lists({}, { records: [] })],
      output: [],
    },
    'attachments are fetched': {
      parameters: { id: 'rec1', options: { downloadFields: ['Files'] } },
      calls: [
        {
          to: 'GET /app1/tbl1/rec1',
          answer: (url) => ({
            json: { fields: { Files: [{ url: `${url}/x`, filename: 'a.pdf', type: 'application/pdf' }] } },
          }),
        },
        { to: 'GET /x', answer: { body: 'pdf' } },
      ],
      output: [{ Files: [expect.objectContaining({ filename: 'a.pdf' })] }],
      binary: { Files_0: { fileName: 'a.pdf', mimeType: 'application/pdf', content: 'pdf' } },
    },
    "values take their columns' types": {
      parameters: {
        operation: 'create',
        options: { typecast: true },
        columns: mapped(
          { Age: '36', Tags: '["a"]', Zip: '={{ 123 }}', Gone: '={{ $json.none }}' },
          [],
          [
            { id: 'Age', type: 'number' },
            { id: 'Tags', type: 'array' },
            { id: 'Zip', type: 'string' },
          ],
        ),
      },
      calls: [writes('POST', [{ fields: { Age: 36, Tags: ['a'], Zip: '123' } }], { typecast: true })],
      output: [record],
    },
    'an item updates the record with its id': {
      parameters: {
        operation: 'update',
        columns: { mappingMode: 'autoMapInputData', value: null, matchingColumns: ['id'] },
        options: { ignoreFields: 'createdTime, x' },
      },
      input: [flat],
      calls: [writes('PATCH', [{ id: 'rec1', fields: { Name: 'Ada' } }])],
      output: [record],
    },
    'a value to match on stays text in the formula, and is not written': {
      parameters: { operation: 'update', columns: mapped({ Name: 'a"),TRUE(\\', N: 1, Age: 3 }, ['Name', 'N']) },
      calls: [
        lists(
          { filterByFormula: String.raw`AND({Name}="a\"),TRUE(\\",{N}=1)`, fields: ['Name', 'N'] },
          { records: twelve },
        ),
        writes('PATCH', [{ id: 'rec0', fields: { Age: 3 } }]),
      ],
      output: [record],
    },
    'a mapped null leaves its field alone, and empty text for a number is 0': {
      parameters: {
        operation: 'update',
        columns: mapped(
          { id: 'rec1', Name: '={{ null }}', Age: '' },
          ['id'],
          [
            { id: 'Name', type: 'string' },
            { id: 'Age', type: 'number' },
          ],
        ),
      },
      calls: [writes('PATCH', [{ id: 'rec1', fields: { Age: 0 } }])],
      output: [record],
    },
    'with typecast a null empties its field': {
      parameters: {
        operation: 'update',
        options: { typecast: true },
        columns: mapped({ id: 'rec1', Name: '={{ null }}' }, ['id'], [{ id: 'Name', type: 'string' }]),
      },
      calls: [writes('PATCH', [{ id: 'rec1', fields: { Name: null } }], { typecast: true })],
      output: [record],
    },
    'a table\'s own field "id" is written, and a record\'s id is not': {
      parameters: { operation: 'create', columns: { mappingMode: 'autoMapInputData' } },
      input: [{ id: 'order-7' }, { id: 'recA1b2C3d4E5f6G7' }],
      calls: [writes('POST', [{ fields: { id: 'order-7' } }]), writes('POST', [{ fields: {} }])],
      output: [record, record],
    },
    'before 2.1 many items make one search': {
      version: 2,
      parameters: { operation: 'search' },
      input: [{}, {}],
      calls: [lists({})],
      output: [flat],
    },
    'from 2.1 on each item makes a search': {
      parameters: { operation: 'search' },
      input: [{}, {}],
      calls: [lists({}), lists({})],
      output: [flat, flat],
    },
    ...Object.fromEntries(
      [
        [2.1, { message: DENIED, error: { message: DENIED, description: null } }],
        [1, { error: DENIED }],
      ].map(([version, item]) => [
        `version ${version} has its own item for a failure`,
        {
          version,
          parameters: { authentication: 'airtableTokenApi', application: 'app1', id: 'rec1' },
          settings: { onError: 'continueRegularOutput' },
          calls: [{ to: 'GET /app1/tbl1/rec1', answer: { status: 403, json: { error: { message: 'Denied' } } } }],
          output: [item],
        },
      ]),
    ),
    'an update without a match fails': {
      parameters: { operation: 'update', columns: mapped({ N: 1 }, ['N']) },
      calls: [lists({ filterByFormula: 'AND({N}=1)', fields: ['N'] }, { records: [] })],
      error: /No record matches on N/,
    },
    'an empty value matches nothing': {
      parameters: { operation: 'update', columns: mapped({ N: '' }, ['N']) },
      calls: [],
      error: /"N" to match on/,
    },
    'an upsert is one call': {
      parameters: { operation: 'upsert', columns: mapped({ Name: 'Ada' }, ['Name']) },
      calls: [writes('PATCH', [{ fields: { Name: 'Ada' } }], merging)],
      output: [record],
    },
    'an upsert with many matches changes them ten at a time': {
      parameters: {
        operation: 'upsert',
        columns: mapped({ Name: 'Ada' }, ['Name']),
        options: { updateAllMatches: true },
      },
      calls: [
        {
          ...writes('PATCH', [{ fields: { Name: 'Ada' } }], merging),
          answer: { status: 422, json: { error: { type: 'INVALID_VALUE_FOR_COLUMN' } } },
        },
        lists({ filterByFormula: 'AND({Name}="Ada")', fields: ['Name'] }, { records: twelve }),
        ...[twelve.slice(0, 10), twelve.slice(10)].map((some) =>
          writes(
            'PATCH',
            some.map(({ id }) => ({ id, fields: { Name: 'Ada' } })),
          ),
        ),
      ],
      output: [record, record],
    },
    'an upsert without an id creates': {
      parameters: { operation: 'upsert', columns: mapped({ id: '', Name: 'Ada' }, ['id']) },
      calls: [writes('POST', [{ fields: { Name: 'Ada' } }])],
      output: [record],
    },
    'a record is deleted, after the penalty of a rate limit': {
      parameters: { operation: 'deleteRecord', id: 'rec1' },
      calls: [
        {
          to: 'DELETE /app1/tbl1/rec1',
          answer: { status: 429, json: { errors: [{ error: 'RATE_LIMIT_REACHED', message: 'Slow down' }] } },
        },
        { to: 'DELETE /app1/tbl1/rec1', reply: { deleted: true } },
      ],
      output: [{ deleted: true }],
      check: ({ waits }) => expect(waits[0].until).toBe(Date.UTC(2030, 0, 1) + 30_000),
    },
    'a spent allowance is not waited for': {
      parameters: { id: 'rec1' },
      calls: [
        {
          to: 'GET /app1/tbl1/rec1',
          answer: {
            status: 429,
            json: { errors: [{ error: 'PUBLIC_API_BILLING_LIMIT_EXCEEDED', message: 'Upgrade' }] },
          },
        },
      ],
      error: /Upgrade/,
    },
    'bases are listed by permission': {
      parameters: { resource: 'base', options: { permissionLevel: ['read'] } },
      calls: [{ to: 'GET /meta/bases', reply: { bases: [{ permissionLevel: 'read' }, { permissionLevel: 'edit' }] } }],
      output: [{ permissionLevel: 'read' }],
    },
    'each table of a schema is an item': {
      parameters: { resource: 'base', operation: 'getSchema' },
      calls: [{ to: 'GET /meta/bases/app1/tables', reply: { tables: [{ id: 1 }] } }],
      output: [{ id: 1 }],
    },
    'version 1 appends chosen fields': {
      ...version1,
      parameters: {
        operation: 'append',
        application: 'app1',
        addAllFields: false,
        fields: ['Name'],
        options: { bulkSize: 5 },
      },
      input: [flat],
      calls: [writes('POST', [{ fields: { Name: 'Ada' } }])],
      output: [record],
    },
    'version 1 updates by its own id': {
      ...version1,
      parameters: { operation: 'update', application: 'app1', id: 'rec9' },
      input: [{ id: 'other', Name: 'Ada' }],
      calls: [writes('PATCH', [{ id: 'rec9', fields: { Name: 'Ada' } }])],
      output: [record],
    },
    'version 1 lists records as they are': {
      ...version1,
      parameters: {
        operation: 'list',
        application: link,
        additionalOptions: { filterByFormula: 'X', view: 'Grid view' },
      },
      calls: [lists({ filterByFormula: 'X', view: 'Grid view' })],
      output: [record],
    },
  },
);

testEveryOperationHasACase('airtable', 2.1);
