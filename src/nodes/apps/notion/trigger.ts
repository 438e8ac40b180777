import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { definePoller } from '../../polling/trigger.ts';
import { pollWindow, type Window } from '../../polling/window.ts';
import { authenticationOf, createCaller, credentialsOf, path } from '../executor/index.ts';
import { databaseId, notionApi } from './api.ts';
import { simple } from './pages.ts';
import { simplify } from './simplify.ts';
import { fetchWholePage } from './whole-page.ts';

const MINUTE_MS = 60_000;
const WITH_DATA_SOURCES = { 'notion-version': '2026-03-11' };
/** Property types that change without an edit. A file's URL is signed anew on each read. */
const VOLATILE_TYPES = new Set(['files', 'formula', 'rollup']);

export const notionTrigger = definePoller({
  type: 'n8n-nodes-base.notionTrigger',
  versions: [1, 1.1],
  title: 'Notion Trigger',
  summary: 'Starts the workflow with the pages of a database that were added or changed.',
  parameters: {
    ...authenticationOf(notionApi),
    event: z.enum(['pageAddedToDatabase', 'pagedUpdatedInDatabase']).default('pageAddedToDatabase'),
    databaseId: databaseId.default(''),
    dataSourceId: databaseId.default('').describe('From version 1.1 on, in place of `databaseId`.'),
    simple,
  },
  credentials: ({ parameters }) => credentialsOf(notionApi, parameters),
  watched: ({ event, databaseId, dataSourceId }) => [event, databaseId, dataSourceId],

  async poll(context, state: Window | undefined) {
    const given = context.parameters;
    const caller = await createCaller(notionApi, context);
    const timestamp = given.event === 'pageAddedToDatabase' ? 'created_time' : 'last_edited_time';
    const source = given.dataSourceId
      ? { path: path`/data_sources/${given.dataSourceId}/query`, headers: WITH_DATA_SOURCES }
      : { path: path`/databases/${given.databaseId}/query` };
    return pollWindow(context, state, {
      list(from) {
        // Notion rounds its times down to the minute.
        const filter = { timestamp, [timestamp]: { on_or_after: new Date(from - (from % MINUTE_MS)).toISOString() } };
        const json = { filter, sorts: [{ timestamp, direction: 'ascending' }] };
        return caller.list({ method: 'POST', ...source, json }, { at: 'results' });
      },
      identify: (page) => (timestamp === 'created_time' ? page.id : versionOf(page)),
      async read(page) {
        const json = simplify(await fetchWholePage(caller, page, source.headers), given, { version: 1 });
        return { item: { json }, time: Date.parse(String(page[timestamp])) };
      },
    });
  },
});

/** Two edits within a minute have the same timestamp, so the properties tell the edits apart. */
function versionOf({ id, last_edited_time, properties }: JsonObject): unknown {
  const stable = Object.values(asObject(properties)).filter(
    (value) => !VOLATILE_TYPES.has(String(asObject(value).type)),
  );
  return [id, last_edited_time, stable];
}
