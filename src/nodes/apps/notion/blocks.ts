import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { type Caller, limited, limitOf, operation, path } from '../executor/index.ts';
import { entries } from '../values.ts';
import { blockId } from './api.ts';
import { richTextOf, textFields } from './rich-text.ts';
import { simplifyBlock, withOldTextName } from './simplify.ts';

export const BLOCKS_PER_CALL = 100;

const block = z.object({
  type: z
    .enum([
      'paragraph',
      'heading_1',
      'heading_2',
      'heading_3',
      'toggle',
      'to_do',
      'bulleted_list_item',
      'numbered_list_item',
      'quote',
      'image',
    ])
    .default('paragraph'),
  ...textFields,
  checked: flag()
    .default(false)
    .meta({ show: { type: ['to_do'] } }),
  url: text()
    .default('')
    .meta({ show: { type: ['image'] } }),
});

export const blockUi = options({ blockValues: entries(block) });

export function blocksOf({ blockValues }: z.infer<typeof blockUi>, zone: string): object[] {
  return blockValues.map(({ type, checked, url, ...given }) => ({
    object: 'block',
    type,
    [type]:
      type === 'image'
        ? { type: 'external', external: { url } }
        : { rich_text: richTextOf(given, zone), ...(type === 'to_do' && { checked }) },
  }));
}

/** Gives the last answer. */
export async function appendBlocks(call: Caller['call'], id: string, blocks: object[]): Promise<JsonObject> {
  let answer: JsonObject = {};
  for (let start = 0; start < blocks.length; start += BLOCKS_PER_CALL) {
    const json = { children: blocks.slice(start, start + BLOCKS_PER_CALL) };
    answer = await call({ method: 'PATCH', path: path`/blocks/${id}/children`, json });
  }
  return answer;
}

export const blockOperations = {
  append: operation({
    summary: 'Adds blocks to the end of a page or a block.',
    parameters: { blockId, blockUi },
    call: async ({ parameters, call, scope }) => ({
      json: await appendBlocks(call, parameters.blockId, blocksOf(parameters.blockUi, scope.execution.timezone)),
    }),
  }),
  getAll: operation({
    summary: 'Lists the blocks of a page or a block.',
    parameters: {
      blockId,
      ...limited(),
      fetchNestedBlocks: flag().default(false),
      simplifyOutput: flag().default(true),
    },
    async call({ parameters, version, list }) {
      const limit = limitOf(parameters) ?? Number.POSITIVE_INFINITY;
      const isSimple = version > 2 && parameters.simplifyOutput;
      const items: Item[] = [];
      const visit = async (parent: string): Promise<void> => {
        for (const found of await list(
          { path: path`/blocks/${parent}/children` },
          { at: 'results', limit: limit - items.length },
        )) {
          if (items.length >= limit) return;
          const json = { object: 'block', parent_id: parent, ...found };
          items.push({ json: isSimple ? simplifyBlock(json, parameters.blockId) : withOldTextName(json) });
          if (parameters.fetchNestedBlocks && found.has_children && found.type !== 'unsupported')
            await visit(String(found.id));
        }
      };
      await visit(parameters.blockId);
      return items;
    },
  }),
};
