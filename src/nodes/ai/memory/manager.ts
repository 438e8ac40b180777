import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { defineNode, type ItemResult } from '../../definition.ts';
import { flag, number, options } from '../../fields.ts';
import { prose } from '../fields.ts';
import { aiType, type ChatMessage, loadOneSupplied } from '../supplies.ts';
import { serialized } from './serialized.ts';

const ROLES = { ai: 'assistant', user: 'user', system: 'system' } as const;
const SPEAKERS = { assistant: 'ai', user: 'human', system: 'system' };

const message = z.object({
  type: z.enum(['ai', 'system', 'user']).default('system'),
  message: prose().default(''),
  hideFromUI: flag().default(false).describe("The model sees it, and the chat's page does not."),
});

export const memoryManager = defineNode({
  type: aiType('memoryManager'),
  versions: [1, 1.1],
  title: 'Chat Memory Manager',
  summary: "Reads, adds or deletes the messages of a memory's session.",
  parameters: z.object({
    mode: z.enum(['load', 'insert', 'delete']).default('load'),
    insertMode: z.enum(['insert', 'override']).default('insert'),
    messages: z.object({ messageValues: z.array(message).default([]) }).prefault({}),
    deleteMode: z.enum(['lastN', 'all']).default('lastN'),
    lastMessagesCount: number(z.int().min(0)).default(2),
    simplifyOutput: flag().default(true),
    options: options({
      groupMessages: flag().optional().describe('Whether all come in one item, as from version 1.1.'),
    }),
  }),
  needs: () => ['ai_memory'],
  actsOutside: true,
  async each(context): Promise<ItemResult> {
    const given = context.parameters;
    const memory = await loadOneSupplied(context, 'ai_memory');
    if (given.mode === 'load') {
      const all = await memory.load({ whole: true });
      const messages = given.simplifyOutput ? exchangesOf(all) : all.map(serialized);
      const isGrouped = given.options.groupMessages ?? context.version >= 1.1;
      return isGrouped ? { json: { messages, messagesCount: messages.length } } : messages.map((json) => ({ json }));
    }
    if (given.mode === 'insert') {
      const messages = given.messages.messageValues.map(
        ({ type, message: text, hideFromUI }): ChatMessage => ({
          role: ROLES[type],
          text,
          ...(hideFromUI && { isHidden: true }),
        }),
      );
      await (given.insertMode === 'insert' ? memory.add(messages) : memory.replace(messages));
    } else {
      const all = given.deleteMode === 'all' ? [] : await memory.load({ whole: true });
      await memory.replace(all.slice(0, Math.max(all.length - given.lastMessagesCount, 0)));
    }
    return { json: { success: true } };
  },
});

/** Groups consecutive messages into one object, and starts a new object when a role repeats. */
function exchangesOf(messages: ChatMessage[]): JsonObject[] {
  const exchanges: JsonObject[] = [];
  for (const { role, text } of messages) {
    const last = exchanges.at(-1);
    if (last && last[SPEAKERS[role]] === undefined) last[SPEAKERS[role]] = text;
    else exchanges.push({ [SPEAKERS[role]]: text });
  }
  return exchanges;
}
