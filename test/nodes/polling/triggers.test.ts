import fc from 'fast-check';
import { expect, test } from 'vitest';
import { guardedFetch } from '../../../src/egress/fetch.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { OVERLAP_MS, pollWindow } from '../../../src/nodes/polling/window.ts';
import { filesInMemory, node, START_TIME } from '../../support/engine.ts';
import { cells, failure, headersOf, picked, sheetList } from '../apps/google/support.ts';
import { type Exchange, vendor } from '../apps/harness.ts';

const HOUR = 3_600_000;
const iso = (offset: number) => new Date(START_TIME + offset).toISOString();

/** Polls once an hour from the publishing on, and gives each poll's items, or its error. */
async function polls(type: string, parameters, rounds: Exchange[][]) {
  const server = await vendor(rounds.flat());
  const definition = await catalog.find(`n8n-nodes-base.${type}`, 1);
  const results = [];
  let stored = {};
  for (const round of rounds.keys()) {
    const saved = typeof parameters === 'function' ? parameters(server.url, round) : parameters;
    const now = START_TIME + round * HOUR;
    const cursor = structuredClone(stored);
    try {
      const items = await definition.trigger.clock.poll({
        node: node('Trigger', type, 1, saved),
        parameters: definition.parameters.parse(definition.upgrade?.({ parameters: saved, version: 1 }) ?? saved),
        ...{ timezone: 'UTC', since: START_TIME, at: now, now, cursor, signal: new AbortController().signal },
        services: {
          fetch: (call) => guardedFetch(call, { allowPrivateNetwork: true }),
          files: filesInMemory(),
          accessToken: async () => 'token',
        },
        credential: async (kind) => ({
          id: '1',
          type: kind,
          data: { baseUrl: server.url, accessToken: 'token', apiKey: 'token' },
        }),
      });
      stored = JSON.parse(JSON.stringify(cursor));
      results.push(items.map(({ json, binary }) => (binary ? { ...json, files: Object.keys(binary) } : json)));
    } catch (error) {
      results.push(error.message);
    }
  }
  await server.verify();
  return results;
}

test('each entry is given once, whatever the lag of the search, the size of a poll and the polls that are lost', async () => {
  const entries = fc.array(
    fc.record({ time: fc.integer({ min: -HOUR, max: 2 * HOUR }), lag: fc.nat(OVERLAP_MS - 1) }),
    { maxLength: 30 },
  );
  const ticks = fc.array(fc.record({ pause: fc.nat(HOUR / 2), isLost: fc.boolean() }));
  await fc.assert(
    fc.asyncProperty(entries, ticks, fc.integer({ min: 1, max: 5 }), async (generated, pauses, limit) => {
      const all = generated.map((entry, id) => ({ id, ...entry })).sort((a, b) => a.time - b.time);
      const given = [];
      let [now, state] = [0, undefined];
      for (const { pause, isLost } of [...pauses, ...Array(34).fill({ pause: HOUR })]) {
        now += pause;
        const result = await pollWindow({ since: 0, now }, state, {
          list: async (from) => all.filter(({ time, lag }) => time >= from && time + lag <= now),
          identify: ({ id }) => id,
          read: async ({ id, time }) => ({ item: { json: { id } }, time }),
          limit,
        });
        if (isLost) continue;
        state = result.state;
        given.push(...result.items.map(({ json }) => json.id));
      }
      expect(given.sort()).toEqual(all.flatMap(({ id, time }) => (time >= 0 ? id : [])).sort());
    }),
    { seed: 9 },
  );
});

test('a trigger polls when it is published, and then at its times', async () => {
  const { trigger, parameters: schema } = await catalog.find('n8n-nodes-base.rssFeedReadTrigger', 1);
  const parameters = schema.parse({ feedUrl: '', pollTimes: { item: [{ mode: 'everyDay', hour: 9 }] } });
  const next = (after: number) => trigger.clock.next({ parameters, timezone: 'UTC', since: START_TIME, after });
  expect([next(START_TIME), next(START_TIME + 1)]).toEqual([START_TIME + 1, START_TIME + 9 * HOUR]);
});

test('Gmail gives new messages oldest first, and loses none to a poll that fails', async () => {
  const ME = '/gmail/v1/users/me';
  const listed = (from: number, ...ids: string[]) => ({
    to: `GET ${ME}/messages`,
    query: {
      q: `is:unread -in:scheduled -in:drafts (in:inbox OR -in:sent) after:${(START_TIME + from) / 1000}`,
      maxResults: '500',
    },
    reply: { messages: ids.map((id) => ({ id })) },
  });
  const message = (id: string) => ({
    to: `GET ${ME}/messages/${id}`,
    query: { format: 'full' },
    reply: { id, payload: { headers: headersOf({ Subject: id }) } },
  });
  const results = await polls('gmailTrigger', { simple: false, filters: { readStatus: 'unread' } }, [
    [listed(0)],
    [listed(0, 'b', 'a'), message('a'), { ...message('b'), answer: failure(500, 'backendError') }],
    [listed(0, 'b', 'a'), message('a'), message('b')],
    [listed(2 * HOUR - OVERLAP_MS, 'c', 'b'), message('c')],
  ]);
  expect(results).toMatchObject([
    [],
    'Gmail answered 500: backendError',
    [{ subject: 'a' }, { subject: 'b' }],
    [{ subject: 'c' }],
  ]);
});

test("Drive gives a folder's file again only when it has changed again", async () => {
  const version = (offset: number) => ({ id: 'f', modifiedTime: iso(offset) });
  const listed = (from: number, ...files: object[]) => ({
    to: 'GET /drive/v3/files',
    query: {
      q: `trashed = false and 'd1' in parents and mimeType != 'application/vnd.google-apps.folder' and mimeType contains 'image/' and modifiedTime >= '${iso(from)}'`,
      ...{ supportsAllDrives: 'true', includeItemsFromAllDrives: 'true', corpora: 'allDrives' },
      ...{ orderBy: 'modifiedTime', fields: 'nextPageToken,files(*)', pageSize: '1000' },
    },
    reply: { files },
  });
  const parameters = {
    triggerOn: 'specificFolder',
    folderToWatch: picked('d1'),
    event: 'fileUpdated',
    options: { fileType: 'application/vnd.google-apps.photo' },
  };
  expect(
    await polls('googleDriveTrigger', parameters, [
      [listed(0)],
      [listed(0, version(HOUR))],
      [listed(HOUR - OVERLAP_MS, version(HOUR))],
      [listed(2 * HOUR - OVERLAP_MS, version(3 * HOUR))],
    ]),
  ).toEqual([[], [version(HOUR)], [], [version(3 * HOUR)]]);
});

test('Drive watches one file', async () => {
  const file = (offset: number) => [
    {
      to: 'GET /drive/v3/files/f',
      query: { supportsAllDrives: 'true', fields: '*' },
      reply: { id: 'f', modifiedTime: iso(offset) },
    },
  ];
  const results = await polls('googleDriveTrigger', { triggerOn: 'specificFile', fileToWatch: picked('f') }, [
    file(-1),
    file(HOUR),
    file(HOUR),
  ]);
  expect(results).toEqual([[], [{ id: 'f', modifiedTime: iso(HOUR) }], []]);
});

const sheet = { documentId: picked('doc'), sheetName: picked('gid=0') };
const rounds = (...states: unknown[][][]) => states.map((rows) => [sheetList(), cells([['a', 'b'], ...rows])]);

test('Sheets gives added rows, also after rows were deleted', async () => {
  const results = await polls(
    'googleSheetsTrigger',
    { ...sheet, event: 'rowAdded' },
    rounds([[1]], [[1], [2, 'x']], [], [[3]]),
  );
  expect(results).toEqual([[], [{ a: 2, b: 'x' }], [], [{ a: 3, b: '' }]]);
});

test('Sheets tells added rows from changed ones, in the watched columns', async () => {
  const parameters = { ...sheet, options: { columnsToWatch: ['b'] } };
  expect(
    await polls(
      'googleSheetsTrigger',
      parameters,
      rounds(
        [
          [1, 'x'],
          [2, 'y'],
        ],
        [
          [9, 'x'],
          [2, 'z'],
          [3, 'n'],
        ],
      ),
    ),
  ).toEqual([
    [],
    [
      { row_number: 3, change_type: 'updated', a: 2, b: 'z' },
      { row_number: 4, change_type: 'added', a: 3, b: 'n' },
    ],
  ]);
});

test('Sheets can give a row as it was and as it is', async () => {
  const parameters = { ...sheet, event: 'rowUpdate', includeInOutput: 'both' };
  expect((await polls('googleSheetsTrigger', parameters, rounds([[1, 'x']], [[1, 'y'], [2]])))[1]).toEqual([
    {
      previous: { row_number: 2, a: 1, b: 'x' },
      current: { row_number: 2, a: 1, b: 'y' },
      differences: { row_number: 2, b: { previous: 'x', current: 'y' } },
    },
  ]);
});

test('a trigger that is pointed at another sheet does not take its rows for new ones', async () => {
  const parameters = (_, round: number) => ({ ...sheet, event: 'rowAdded', sheetName: picked(round ? 77 : 0) });
  const other = [sheetList(), cells([['a'], [1], [2]], "'Ada''s 1/2'")];
  expect(await polls('googleSheetsTrigger', parameters, [...rounds([]), other])).toEqual([[], []]);
});

test('Airtable gives a record once for each time in its trigger field, with its files', async () => {
  const listed = (from: number): Exchange => ({
    to: 'POST /app1/tbl1/listRecords',
    json: {
      filterByFormula: `AND(IS_AFTER({Changed}, DATETIME_PARSE("${iso(from - 1000)}")), {Done})`,
      sort: [{ field: 'Changed', direction: 'asc' }],
      fields: ['Scan', 'Changed'],
      pageSize: 100,
    },
    answer: (url) => ({
      json: { records: [{ id: 'r', fields: { Changed: iso(0), Scan: [{ url: `${url}/scan`, filename: 'a.txt' }] } }] },
    }),
  });
  const parameters = {
    authentication: 'airtableTokenApi',
    baseId: picked('https://airtable.com/app1/tbl1', 'url'),
    tableId: picked('tbl1', 'id'),
    triggerField: 'Changed',
    downloadAttachments: true,
    downloadFieldNames: 'Scan',
    additionalFields: { fields: 'Scan', formula: '{Done}' },
  };
  const results = await polls('airtableTrigger', parameters, [[listed(0), { to: 'GET /scan' }], [listed(0)]]);
  expect(results).toMatchObject([[{ id: 'r', files: ['Scan_0'] }], []]);
});

test('a feed gives entries that appear late or without a date, and none from before the publishing', async () => {
  const entry = (guid: string, offset?: number) =>
    `<item><guid>${guid}</guid>${offset === undefined ? '' : `<pubDate>${iso(offset)}</pubDate>`}</item>`;
  const feed = (...entries: string[]) => [
    { to: 'GET /', answer: { body: `<rss version="2.0"><channel>${entries.join('')}</channel></rss>` } },
  ];
  const old = [entry('undated'), entry('old', -HOUR)];
  const results = await polls('rssFeedReadTrigger', (feedUrl) => ({ feedUrl }), [
    feed(...old),
    feed(entry('new', HOUR), ...old),
    feed(),
    feed(entry('bare'), entry('new', HOUR), entry('late', 1000), ...old),
  ]);
  expect(results.map((items) => items.map(({ guid }) => guid))).toEqual([[], ['new'], [], ['late', 'bare']]);
});

const events = (query: object, ...items: object[]): Exchange => ({
  to: 'GET /calendar/v3/calendars/primary/events',
  query: { maxResults: '2500', ...query },
  reply: { items },
});
const changes = (from: number, ...items: object[]) => events({ showDeleted: 'true', updatedMin: iso(from) }, ...items);
const idsOf = (results) => results.map((items) => items.map(({ id }) => id));
const CHANGED_EVENTS = [
  { id: 'new', status: 'confirmed', created: iso(HOUR - 1000), updated: iso(HOUR - 700) },
  { id: 'moved', status: 'confirmed', created: iso(-HOUR), updated: iso(HOUR - 700) },
  { id: 'gone', status: 'cancelled' },
];

test.for([
  ['eventCreated', 'new'],
  ['eventUpdated', 'moved'],
  ['eventCancelled', 'gone'],
])('Calendar gives the event of %s once', async ([triggerOn, id]) => {
  const results = await polls('googleCalendarTrigger', { calendarId: picked('primary'), triggerOn }, [
    [changes(0)],
    [changes(0, ...CHANGED_EVENTS)],
    [changes(HOUR - OVERLAP_MS, ...CHANGED_EVENTS)],
  ]);
  expect(idsOf(results)).toEqual([[], [id], []]);
});

test('Calendar reads everything when Google no longer lists the changes', async () => {
  const cancelled = (id: string, offset?: number) => ({ id, status: 'cancelled', updated: offset && iso(offset) });
  const everything = events(
    { showDeleted: 'true' },
    cancelled('old', -HOUR),
    cancelled('undated'),
    cancelled('recent', 1),
  );
  const results = await polls('googleCalendarTrigger', { calendarId: 'primary', triggerOn: 'eventCancelled' }, [
    [{ ...changes(0), answer: failure(410, 'updatedMinTooLongAgo') }, everything],
  ]);
  expect(idsOf(results)).toEqual([['recent']]);
});

test.for([
  ['eventStarted', [['day'], ['talk'], []]],
  ['eventEnded', [[], [], ['talk']]],
])('Calendar gives an event when its time of %s has come', async ([triggerOn, expected]) => {
  const talk = { id: 'talk', start: { dateTime: iso(HOUR) }, end: { dateTime: iso(1.5 * HOUR) } };
  const day = { id: 'day', start: { date: '2030-01-01' }, end: { date: '2030-01-02' } };
  const during = (from: number, now: number) => [
    events({ singleEvents: 'true', q: 'x', timeMin: iso(from - 1000), timeMax: iso(now + 1000) }, talk, day),
  ];
  const parameters = { calendarId: 'primary', triggerOn, options: { matchTerm: 'x' } };
  expect(
    idsOf(
      await polls('googleCalendarTrigger', parameters, [
        during(0, 0),
        during(0, HOUR),
        during(HOUR - OVERLAP_MS, 2 * HOUR),
      ]),
    ),
  ).toEqual(expected);
});

const row = (name: string, clock: number) => ({
  object: 'page',
  id: 'p',
  parent: { type: 'database_id' },
  created_time: iso(0),
  last_edited_time: iso(0),
  properties: {
    Name: { type: 'title', title: [{ plain_text: name }] },
    Clock: { type: 'formula', formula: { type: 'number', number: clock } },
  },
});
const queried = (to: string, timestamp: string, from: number, page: object): Exchange[] => [
  {
    to,
    json: {
      filter: { timestamp, [timestamp]: { on_or_after: iso(from) } },
      sorts: [{ timestamp, direction: 'ascending' }],
      page_size: 100,
    },
    reply: { results: [page] },
  },
];

test('Notion gives a second edit within the same minute, and takes no formula for an edit', async () => {
  const edited = (from: number, page: object) => queried('POST /databases/d/query', 'last_edited_time', from, page);
  const results = await polls('notionTrigger', { event: 'pagedUpdatedInDatabase', databaseId: picked('d') }, [
    edited(0, row('A', 1)),
    edited(0, row('A', 2)),
    edited(HOUR - OVERLAP_MS, row('B', 3)),
  ]);
  expect(results).toEqual([[{ id: 'p', Name: 'A', Clock: 1 }], [], [{ id: 'p', Name: 'B', Clock: 3 }]]);
});

test("Notion gives a data source's new page once, however it is edited", async () => {
  const added = (name: string) =>
    queried('POST /data_sources/s/query', 'created_time', 0, {
      ...row(name, 1),
      parent: { type: 'data_source_id' },
    }).map((call) => ({ ...call, headers: { 'notion-version': '2026-03-11' } }));
  expect(await polls('notionTrigger', { dataSourceId: picked('s') }, [added('A'), added('B')])).toEqual([
    [{ id: 'p', Name: 'A', Clock: 1 }],
    [],
  ]);
});

test('entries with an empty guid are told apart by their links', async () => {
  const feed = (...links: string[]) => {
    const entries = links.map((link) => `<item><guid></guid><link>${link}</link></item>`);
    return [{ to: 'GET /', answer: { body: `<rss version="2.0"><channel>${entries.join('')}</channel></rss>` } }];
  };
  const results = await polls('rssFeedReadTrigger', (feedUrl) => ({ feedUrl }), [feed('a'), feed('b', 'a')]);
  expect(results.map((items) => items.map(({ link }) => link))).toEqual([[], ['b']]);
});
