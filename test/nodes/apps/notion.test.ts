import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainText } from '../../../src/nodes/apps/notion/rich-text.ts';
import { located, relayed } from './cases.ts';
import { testApp, testEveryOperationHasACase } from './harness.ts';

const ID = '0123456789abcdef0123456789abcdef';
const OTHER = 'f'.repeat(32);
const words = (content: string) => [{ type: 'text', text: { content } }];
const typed = (type: string, value: unknown) => ({ type, [type]: value });
const title = [{ plain_text: 'Plan' }, { plain_text: ' A' }];
const page = {
  object: 'page',
  id: ID,
  url: 'u',
  parent: { type: 'database_id' },
  properties: {
    Name: typed('title', title),
    'Due Date': typed('date', { start: '2030-01-01' }),
    taskOwner: typed('people', [{ person: { email: 'a@example.com' } }]),
    Status: typed('status', { name: 'Done' }),
    Kind: typed('select', null),
    Tags: typed('multi_select', [{ name: 'x' }]),
    Links: typed('relation', [{ id: 'r' }]),
    Sum: typed('formula', typed('number', 3)),
    Up: typed('rollup', typed('array', [typed('title', title)])),
    状態: typed('checkbox', true),
    By: typed('created_by', { id: 'U', name: 'Ada' }),
    Once: typed('rollup', { function: 'show_unique', ...typed('array', [typed('number', 1), typed('number', 1)]) }),
  },
};
const simple = {
  id: ID,
  name: 'Plan A',
  url: 'u',
  property_name: 'Plan A',
  property_due_date: { start: '2030-01-01' },
  property_task_owner: ['a@example.com'],
  property_status: 'Done',
  property_kind: null,
  property_tags: ['x'],
  property_links: ['r'],
  property_sum: 3,
  property_up: ['Plan A'],
  property_状態: true,
  property_by: 'Ada',
  property_once: [1],
};
const inDatabase = {
  resource: 'databasePage',
  databaseId: located(`https://www.notion.so/team/${ID}?v=${OTHER}`, 'url'),
};
const queries = (parameters: object, json: object, further = {}) => ({
  parameters: { ...inDatabase, operation: 'getAll', ...parameters },
  calls: [{ to: `POST /databases/${ID}/query`, json: { page_size: 50, ...json }, reply: { results: [] } }],
  output: [],
  ...further,
});
const paragraph = { object: 'block', type: 'paragraph', paragraph: { rich_text: words('p') } };
const searches = (parameters: object, json: object) => ({
  parameters,
  calls: [
    {
      to: 'POST /search',
      json: { page_size: 50, ...json },
      reply: { results: [{ object: 'database', id: ID, url: 'u', title }] },
    },
  ],
  output: [{ id: ID, name: 'Plan A', url: 'u' }],
});
const numbered = (count: number) => Array.from({ length: count }, (_, index) => ({ id: `r${index}` }));
const rest = (id: string, type: string, values: unknown[], reply = {}, query = {}) => ({
  to: `GET /pages/${ID}/properties/${id}`,
  query: { page_size: '100', ...query },
  reply: { results: values.map((value) => typed(type, value)), ...reply },
});
const mention = { type: 'mention', plain_text: '@' };
const byUrl = { url: '' };
const databases = { filter: { property: 'object', value: 'database' } };

testApp(
  {
    type: 'notion',
    version: 2.2,
    credential: (baseUrl) => ['notionApi', { baseUrl, apiKey: 'ntn' }],
    headers: { authorization: 'Bearer ntn', 'notion-version': '2022-06-28' },
  },
  {
    'a page that is open beside its database is read, simplified': {
      parameters: {
        ...inDatabase,
        operation: 'get',
        pageId: located(`https://www.notion.so/${OTHER}?v=1&p=${ID}&pm=s`, 'url'),
      },
      calls: [{ to: `GET /pages/${ID}`, reply: page }],
      output: [simple],
    },
    'a database is read through its pages': {
      parameters: { ...inDatabase, operation: 'getAll', returnAll: true },
      calls: [undefined, 'c'].map((start_cursor) => ({
        to: `POST /databases/${ID}/query`,
        json: { page_size: 100, start_cursor },
        reply: { results: [page], next_cursor: start_cursor ? null : 'c' },
      })),
      output: [simple, simple],
    },
    'relations, people and mentions beyond 25 are fetched': {
      parameters: { ...inDatabase, operation: 'get', pageId: ID },
      calls: [
        {
          to: `GET /pages/${ID}`,
          reply: {
            ...page,
            properties: {
              Links: { id: '%3CLr', has_more: true, ...typed('relation', numbered(25)) },
              Few: { id: 'f', has_more: false, ...typed('relation', numbered(25)) },
              Team: { id: 't', ...typed('people', numbered(25)) },
              Note: { id: 'n', ...typed('rich_text', Array(25).fill(mention)) },
            },
          },
        },
        rest('<Lr', 'relation', numbered(100), { next_cursor: 'c' }),
        rest('<Lr', 'relation', [{ id: 'r100' }], {}, { start_cursor: 'c' }),
        rest('t', 'people', Array(26).fill({ person: { email: 'a@example.com' } })),
        rest('n', 'rich_text', Array(26).fill(mention)),
      ],
      output: [
        {
          id: ID,
          name: '',
          url: 'u',
          property_links: numbered(101).map(({ id }) => id),
          property_few: numbered(25).map(({ id }) => id),
          property_team: Array(26).fill('a@example.com'),
          property_note: '@'.repeat(26),
        },
      ],
    },
    'a listed page has all its relations, also when it is not simplified': {
      parameters: { ...inDatabase, operation: 'getAll', simple: false },
      calls: [
        {
          to: `POST /databases/${ID}/query`,
          json: { page_size: 50 },
          reply: {
            results: [
              { ...page, properties: { Links: { id: 'l', has_more: true, ...typed('relation', numbered(25)) } } },
            ],
          },
        },
        rest('l', 'relation', numbered(26)),
      ],
      output: [{ ...page, properties: { Links: { id: 'l', has_more: false, ...typed('relation', numbered(26)) } } }],
    },
    'an overloaded Notion is waited for as long as it says': {
      parameters: { operation: 'get', pageId: ID },
      calls: [
        {
          to: `GET /pages/${ID}`,
          answer: { status: 529, headers: { 'retry-after': '7' }, json: { object: 'error', code: 'service_overload' } },
        },
        { to: `GET /pages/${ID}`, reply: page },
      ],
      output: [simple],
      check: ({ waits }) => expect(waits.map(({ until }) => until)).toEqual([Date.UTC(2030, 0, 1) + 7000]),
    },
    "a filter's old names become today's": queries(
      {
        filterType: 'json',
        filterJson: {
          or: [
            { property: 'text', text: { equals: 'text' } },
            { phone: {} },
            { formula: { text: {} } },
            { rollup: { any: { text: {} } } },
          ],
        },
      },
      {
        filter: {
          or: [
            { property: 'text', rich_text: { equals: 'text' } },
            { phone_number: {} },
            { formula: { string: {} } },
            { rollup: { any: { rich_text: {} } } },
          ],
        },
      },
    ),
    "a whole block has its text under n8n's name too": {
      version: 2,
      parameters: { resource: 'block', operation: 'getAll', blockId: ID },
      calls: [{ to: `GET /blocks/${ID}/children`, query: { page_size: '50' }, reply: { results: [paragraph] } }],
      output: [{ ...paragraph, parent_id: ID, paragraph: { rich_text: words('p'), text: words('p') } }],
    },
    'version 1 gives the name of a page that is in no database': {
      version: 1,
      parameters: { operation: 'get', pageId: ID },
      calls: [{ to: `GET /pages/${ID}`, reply: { ...page, parent: { type: 'page_id' } } }],
      output: [{ id: ID, name: 'Plan A' }],
    },
    'conditions and sorts become a query': queries(
      {
        filterType: 'manual',
        matchType: 'allFilters',
        options: {
          sort: {
            sortValue: [
              { key: 'Due|date', direction: 'descending' },
              { timestamp: true, key: 'created_time' },
            ],
          },
        },
        filters: {
          conditions: [
            { key: 'A|B|rich_text', condition: 'contains', richTextValue: 'x' },
            { key: 'Done|checkbox', condition: 'equals' },
            { key: 'N|number', condition: 'greater_than', numberValue: '2' },
            { key: 'Tags|multi_select', condition: 'does_not_equal', multiSelectValue: 'x' },
            { key: 'Due|date', condition: 'past_week' },
            { key: 'Due|date', condition: 'equals', date: '2030-01-31' },
            { key: 'Url|url', condition: 'is_empty' },
            { key: 'F|formula', returnType: 'text', condition: 'equals', textValue: 'y' },
          ],
        },
      },
      {
        sorts: [
          { property: 'Due', direction: 'descending' },
          { timestamp: 'created_time', direction: 'ascending' },
        ],
        filter: {
          and: [
            { property: 'A|B', rich_text: { contains: 'x' } },
            { property: 'Done', checkbox: { equals: false } },
            { property: 'N', number: { greater_than: 2 } },
            { property: 'Tags', multi_select: { does_not_contain: 'x' } },
            { property: 'Due', date: { past_week: {} } },
            { property: 'Due', date: { equals: '2030-01-31' } },
            { property: 'Url', url: { is_empty: true } },
            { property: 'F', formula: { string: { equals: 'y' } } },
          ],
        },
      },
    ),
    'a filter is given as JSON': queries({ filterType: 'json', filterJson: '{"or":[]}' }, { filter: { or: [] } }),
    'version 1 has its filter in the options': queries(
      { options: { filter: { singleCondition: { key: 'S|select', condition: 'equals', selectValue: 'x' } } } },
      { filter: { property: 'S', select: { equals: 'x' } } },
      { version: 1 },
    ),
    "a page's files are fetched": {
      parameters: { ...inDatabase, operation: 'getAll', options: { downloadFiles: true } },
      headers: {},
      calls: [
        {
          to: `POST /databases/${ID}/query`,
          json: { page_size: 50 },
          answer: (url) => ({
            json: {
              results: [{ id: ID, properties: { Doc: typed('files', [typed('file', { url: `${url}/a.txt` })]) } }],
            },
          }),
        },
        { to: 'GET /a.txt', answer: { body: 'hi' } },
      ],
      output: [{ id: ID, name: '', url: null }],
      binary: { Doc_0: { fileName: 'a.txt', content: 'hi' } },
    },
    'every kind of property is written': relayed(
      {
        ...inDatabase,
        operation: 'update',
        pageId: located(`https://www.notion.so/Cafe-${ID}`, 'url'),
        simple: false,
        options: { icon: '🙂' },
        propertiesUi: {
          propertyValues: [
            { key: 'Name|title', title: 'T' },
            {
              key: 'Note|rich_text',
              richText: true,
              text: {
                text: [
                  { text: 'a', isLink: true, textLink: 'https://example.com', annotationUi: { bold: true } },
                  { textType: 'mention', mentionType: 'user', user: 'U' },
                ],
              },
            },
            { key: 'N|number', numberValue: '={{ null }}' },
            { key: 'S|select', selectValue: 'x' },
            { key: 'St|status', statusValue: 'Done' },
            { key: 'M|multi_select', multiSelectValue: 'a, b' },
            { key: 'R|relation', relationValue: ['={{ ["r1", "r2"] }}', 'r3'] },
            { key: 'P|people', peopleValue: ['U'] },
            { key: 'U|url', ignoreIfEmpty: true },
            { key: 'E|email' },
            { key: 'Tel|phone_number', phoneValue: '1' },
            { key: 'C|checkbox', checkboxValue: true },
            { key: 'D|date', date: '2030-01-31T09:00:00', timezone: 'Europe/Berlin' },
            { key: 'Span|date', range: true, includeTime: false, dateStart: '2030-01-01', dateEnd: '2030-01-02 10:00' },
            { key: 'F|files', fileUrls: { fileUrl: [{ name: 'f', url: 'https://example.com/f' }] } },
          ],
        },
      },
      {
        to: `PATCH /pages/${ID}`,
        json: {
          icon: { emoji: '🙂' },
          properties: {
            Name: { title: words('T') },
            Note: {
              rich_text: [
                {
                  type: 'text',
                  text: { content: 'a', link: { url: 'https://example.com' } },
                  annotations: { bold: true },
                },
                { type: 'mention', mention: { type: 'user', user: { id: 'U' } } },
              ],
            },
            N: { number: null },
            S: { select: { name: 'x' } },
            St: { status: { name: 'Done' } },
            M: { multi_select: [{ name: 'a' }, { name: 'b' }] },
            R: { relation: [{ id: 'r1' }, { id: 'r2' }, { id: 'r3' }] },
            P: { people: [{ id: 'U' }] },
            E: { email: null },
            Tel: { phone_number: '1' },
            C: { checkbox: true },
            D: { date: { start: '2030-01-31T09:00:00+01:00', end: null } },
            Span: { date: { start: '2030-01-01', end: '2030-01-02' } },
            F: { files: [{ name: 'f', type: 'external', external: { url: 'https://example.com/f' } }] },
          },
        },
      },
    ),
    'a number that was left out is 0, and one whose expression gives nothing is not written': relayed(
      {
        ...inDatabase,
        operation: 'update',
        pageId: ID,
        simple: false,
        propertiesUi: { propertyValues: [{ key: 'A|number' }, { key: 'B|number', numberValue: '={{ $json.none }}' }] },
      },
      { to: `PATCH /pages/${ID}`, json: { properties: { A: { number: 0 } } } },
    ),
    'a page with more than 100 blocks gets the rest in a second call': {
      parameters: { ...inDatabase, title: 'T', blockUi: { blockValues: Array(101).fill({ textContent: 'p' }) } },
      calls: [
        {
          to: 'POST /pages',
          json: {
            parent: { database_id: ID },
            properties: { title: { title: words('T') } },
            children: Array(100).fill(paragraph),
          },
          reply: page,
        },
        { to: `PATCH /blocks/${ID}/children`, json: { children: [paragraph] } },
      ],
      output: [simple],
    },
    'a page is created below another': relayed(
      { pageId: ID, title: 'T', simple: false },
      {
        to: 'POST /pages',
        json: { parent: { page_id: ID }, properties: { title: { title: words('T') } }, children: [] },
      },
    ),
    'a page is archived': relayed(
      { operation: 'archive', pageId: ID, simple: false },
      { to: `PATCH /pages/${ID}`, json: { archived: true } },
    ),
    'blocks are appended to a linked block': relayed(
      {
        resource: 'block',
        blockId: located(`https://www.notion.so/P-${OTHER}#${ID}`, 'url'),
        blockUi: {
          blockValues: [
            { type: 'to_do', textContent: 'p' },
            { type: 'image', url: 'https://example.com/i.png' },
          ],
        },
      },
      {
        to: `PATCH /blocks/${ID}/children`,
        json: {
          children: [
            { object: 'block', ...typed('to_do', { rich_text: words('p'), checked: false }) },
            { object: 'block', ...typed('image', typed('external', { url: 'https://example.com/i.png' })) },
          ],
        },
      },
    ),
    'nested blocks follow their parent': {
      parameters: { resource: 'block', operation: 'getAll', blockId: ID, fetchNestedBlocks: true, limit: 2 },
      calls: [
        {
          to: `GET /blocks/${ID}/children`,
          query: { page_size: '2' },
          reply: { results: [{ id: 'a', has_children: true, ...typed('toggle', { rich_text: title }) }, { id: 'c' }] },
        },
        {
          to: 'GET /blocks/a/children',
          query: { page_size: '1' },
          reply: { results: [{ id: 'b', ...typed('divider', {}) }] },
        },
      ],
      output: [
        { object: 'block', id: 'a', parent_id: ID, root_id: ID, has_children: true, type: 'toggle', content: 'Plan A' },
        { object: 'block', id: 'b', parent_id: 'a', root_id: ID, ...typed('divider', {}) },
      ],
    },
    'a database is read': relayed(
      { ...inDatabase, resource: 'database', simple: false },
      { to: `GET /databases/${ID}` },
    ),
    'databases are listed': searches({ resource: 'database', operation: 'getAll' }, databases),
    'databases are searched': searches(
      { resource: 'database', operation: 'search', text: 'Plan' },
      { ...databases, query: 'Plan' },
    ),
    'pages are searched in order': searches(
      { operation: 'search', options: { sort: { sortValue: {} } } },
      { sort: { direction: 'descending', timestamp: 'last_edited_time' } },
    ),
    'a user is read': relayed({ resource: 'user', userId: 'U' }, { to: 'GET /users/U' }),
    'users are listed': relayed(
      { resource: 'user', operation: 'getAll' },
      { to: 'GET /users', query: { page_size: '50' }, reply: { results: [{ id: 'answer' }] } },
    ),
    "a refusal gives Notion's reason": {
      parameters: { operation: 'get', pageId: ID },
      calls: [
        {
          to: `GET /pages/${ID}`,
          answer: { status: 404, json: { object: 'error', code: 'object_not_found', message: 'Could not find page' } },
        },
      ],
      error: /Could not find page/,
    },
    'HTTP Request takes the credential, and keeps a version of its own': {
      type: 'httpRequest',
      version: 4.2,
      headers: { authorization: 'Bearer ntn', 'notion-version': '2025-09-03' },
      ...relayed(
        {
          url: '={{ $json.url }}',
          authentication: 'predefinedCredentialType',
          nodeCredentialType: 'notionApi',
          sendHeaders: true,
          headerParameters: { parameters: [{ name: 'Notion-Version', value: '2025-09-03' }] },
        },
        { to: 'GET /' },
      ),
      input: [byUrl],
      credential(url) {
        byUrl.url = url;
        return ['notionApi', { apiKey: 'ntn' }];
      },
    },
  },
);

test('text of any length is cut into whole characters that Notion takes', () => {
  const long = fc.array(fc.tuple(fc.constantFrom('a', '🙂', '\n'), fc.integer({ min: 0, max: 2001 })), {
    maxLength: 5,
  });
  fc.assert(
    fc.property(long, (runs) => {
      const whole = runs.map(([character, count]) => character.repeat(count)).join('');
      const pieces = plainText(whole).map(({ text }) => text.content);
      expect(pieces.join('')).toBe(whole);
      expect(pieces.filter((piece) => piece.length > 2000 || !piece.isWellFormed())).toEqual([]);
    }),
    { seed: 9 },
  );
});

testEveryOperationHasACase('notion', 2.2);
