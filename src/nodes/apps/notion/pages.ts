import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import {
  type ApiRequest,
  type Caller,
  limited,
  limitOf,
  type OperationContext,
  operation,
  type ParametersOf,
  path,
} from '../executor/index.ts';
import { asObjects, optionalText } from '../values.ts';
import { databaseId, pageId } from './api.ts';
import { appendBlocks, BLOCKS_PER_CALL, blocksOf, blockUi } from './blocks.ts';
import { filterFields, filterOf, nestedFilter, sortField, sortsOf } from './filters.ts';
import { propertiesOf, propertiesUi } from './properties.ts';
import { plainText } from './rich-text.ts';
import { fileUrlOf, simplify } from './simplify.ts';
import { fetchWholePage } from './whole-page.ts';

export const simple = flag().default(true).describe('Give plain values in place of the whole answer.');
const iconOptions = options({ iconType: z.enum(['emoji', 'file']).default('emoji'), icon: optionalText() });
const newPage = { title: text().default(''), blockUi, simple, options: iconOptions };

function iconOf({ iconType, icon }: z.infer<typeof iconOptions>): object | undefined {
  if (!icon) return undefined;
  return iconType === 'file' ? { external: { url: icon } } : { emoji: icon };
}

/** The item for a page or a database that Notion gave. */
export async function loadItem(context: OperationContext<{ simple: boolean }>, found: JsonObject): Promise<Item> {
  return { json: simplify(await fetchWholePage(context, found), context.parameters, context) };
}

async function fetchPageItem(context: OperationContext<{ simple: boolean }>, request: ApiRequest): Promise<Item> {
  return loadItem(context, await context.call(request));
}

async function createPage(
  context: OperationContext<ParametersOf<typeof newPage>>,
  parent: object,
  properties: Record<string, object>,
): Promise<Item> {
  const { parameters, call, scope } = context;
  const blocks = blocksOf(parameters.blockUi, scope.execution.timezone);
  // "title" is the id of the title property, whatever its name is.
  const hasTitle = Object.values(properties).some((value) => 'title' in value);
  const json = {
    parent,
    properties: { ...(!hasTitle && { title: { title: plainText(parameters.title) } }), ...properties },
    children: blocks.slice(0, BLOCKS_PER_CALL),
    icon: iconOf(parameters.options),
  };
  const page = await call({ method: 'POST', path: '/pages', json });
  await appendBlocks(call, String(page.id), blocks.slice(BLOCKS_PER_CALL));
  return loadItem(context, page);
}

async function downloadPageFiles(
  { properties }: JsonObject,
  download: Caller['download'],
): Promise<Pick<Item, 'binary'>> {
  const binary: Item['binary'] = {};
  for (const [name, property] of Object.entries(asObject(properties))) {
    for (const [index, file] of asObjects(asObject(property).files).entries()) {
      binary[`${name}_${index}`] = await download({ path: fileUrlOf(file) });
    }
  }
  return Object.keys(binary).length > 0 ? { binary } : {};
}

const get = operation({
  summary: 'Reads a page.',
  parameters: { pageId, simple },
  call: (context) => fetchPageItem(context, { path: path`/pages/${context.parameters.pageId}` }),
});

export const pageOperations = {
  create: operation({
    summary: 'Creates a page below another.',
    parameters: { pageId, ...newPage },
    call: (context) => createPage(context, { page_id: context.parameters.pageId }, {}),
  }),
  get,
  archive: operation({
    summary: 'Moves a page to the trash.',
    parameters: { pageId, simple },
    call: (context) =>
      fetchPageItem(context, {
        method: 'PATCH',
        path: path`/pages/${context.parameters.pageId}`,
        json: { archived: true },
      }),
  }),
};

export const databasePageOperations = {
  create: operation({
    summary: 'Adds a page to a database.',
    parameters: { databaseId, propertiesUi, ...newPage },
    call(context) {
      const { parameters, scope } = context;
      return createPage(
        context,
        { database_id: parameters.databaseId },
        propertiesOf(parameters.propertiesUi, scope.execution.timezone),
      );
    },
  }),
  get,
  getAll: operation({
    summary: 'Lists the pages of a database, filtered and sorted.',
    parameters: {
      databaseId,
      ...limited(),
      simple,
      ...filterFields,
      options: options({ downloadFiles: flag().default(false), sort: sortField, filter: nestedFilter }),
    },
    async call(context) {
      const { parameters, list, download, scope } = context;
      const { downloadFiles, sort, filter } = parameters.options;
      const json = { filter: filterOf(parameters, filter, scope.execution.timezone), sorts: sortsOf(sort) };
      const request = { method: 'POST', path: path`/databases/${parameters.databaseId}/query`, json };
      const items: Item[] = [];
      for (const page of await list(request, { at: 'results', limit: limitOf(parameters) })) {
        items.push({
          ...(await loadItem(context, page)),
          ...(downloadFiles && (await downloadPageFiles(page, download))),
        });
      }
      return items;
    },
  }),
  update: operation({
    summary: "Changes a page's properties.",
    parameters: { pageId, propertiesUi, simple, options: iconOptions },
    call(context) {
      const { parameters: given, scope } = context;
      const json = {
        properties: propertiesOf(given.propertiesUi, scope.execution.timezone),
        icon: iconOf(given.options),
      };
      return fetchPageItem(context, { method: 'PATCH', path: path`/pages/${given.pageId}`, json });
    },
  }),
};
