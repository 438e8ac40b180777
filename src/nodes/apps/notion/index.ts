import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import { options, text } from '../../fields.ts';
import { defineApp, limited, limitOf, type Operation, operation, path } from '../executor/index.ts';
import { optionalText } from '../values.ts';
import { databaseId, notionApi } from './api.ts';
import { blockOperations } from './blocks.ts';
import { databasePageOperations, loadItem, pageOperations, simple } from './pages.ts';
import { withNumberDefaults } from './properties.ts';
import { simplify } from './simplify.ts';

const sortValue = z.object({
  direction: z.enum(['ascending', 'descending']).default('descending'),
  timestamp: z.literal('last_edited_time').default('last_edited_time'),
});

function search(summary: string, kind?: string): Operation {
  return operation({
    summary,
    parameters: {
      text: optionalText(),
      ...limited(),
      simple,
      options: options({
        filter: options({ filters: z.object({ value: optionalText() }).optional() }),
        sort: options({ sortValue: sortValue.optional() }),
      }),
    },
    async call(context) {
      const {
        text: query,
        options: { filter, sort },
      } = context.parameters;
      const value = kind ?? filter.filters?.value;
      const json = { query, filter: value && { property: 'object', value }, sort: sort.sortValue };
      const listing = { at: 'results', limit: limitOf(context.parameters) };
      const items: Item[] = [];
      for (const found of await context.list({ method: 'POST', path: '/search', json }, listing)) {
        items.push(await loadItem(context, found));
      }
      return items;
    },
  });
}

export const notion = defineApp({
  type: 'n8n-nodes-base.notion',
  versions: [1, 2, 2.1, 2.2],
  summary: 'Reads and writes the pages, databases and blocks of Notion.',
  api: notionApi,
  upgrade: ({ parameters, version }) =>
    version < 2 && parameters.resource === 'database'
      ? { ...parameters, simple: false }
      : withNumberDefaults(parameters),
  resources: {
    page: { ...pageOperations, search: search('Searches pages and databases by title.') },
    databasePage: databasePageOperations,
    block: blockOperations,
    database: {
      get: operation({
        summary: 'Reads a database.',
        parameters: { databaseId, simple },
        request: (given) => ({ path: path`/databases/${given.databaseId}` }),
        result: simplify,
      }),
      getAll: search('Lists the databases that are shared with the integration.', 'database'),
      search: search('Searches databases by title.', 'database'),
    },
    user: {
      get: operation({
        summary: 'Reads a user.',
        parameters: { userId: text() },
        request: ({ userId }) => ({ path: path`/users/${userId}` }),
      }),
      getAll: operation({
        summary: 'Lists users.',
        parameters: limited(),
        request: () => ({ path: '/users' }),
        list: 'results',
      }),
    },
  },
});
