import { z } from 'zod';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { SupplyContext } from '../../definition.ts';
import { number, text } from '../../fields.ts';
import { aiType, type ChatMemory, type ChatMessage, defineSubNode } from '../supplies.ts';
import { sessionScope } from './serialized.ts';

type Stored = ChatMessage & { v: 1 };

const MAX_KEY = 1000;

export const windowMemory = defineSubNode('ai_memory', {
  type: aiType('memoryBufferWindow'),
  versions: [1, 1.1, 1.2, 1.3, 1.4],
  title: 'Simple Memory',
  summary: "Keeps the last messages of each session in the workflow's coordinator.",
  parameters: z.object({
    sessionIdType: z
      .enum(['fromInput', 'customKey'])
      .default('fromInput')
      .describe('With "fromInput" the session is the field sessionId of the item, or else of the trigger.'),
    sessionKey: text()
      .default('')
      .meta({ show: { sessionIdType: ['customKey'] } }),
    contextWindowLength: number().default(5).describe('How many earlier exchanges the model sees.'),
  }),
  upgrade({ parameters, version }) {
    if (version >= 1.2) return parameters;
    if (version === 1.1 && parameters.sessionKey === undefined) return parameters;
    return { sessionKey: 'chat_history', ...parameters, sessionIdType: 'customKey' };
  },
  make(context) {
    const { sessionIdType, sessionKey, contextWindowLength } = context.parametersWith();
    const given = context.item.json.sessionId ?? context.scope.triggerItems()[0]?.json.sessionId;
    const session = sessionIdType === 'customKey' ? sessionKey : (text().safeParse(given).data ?? '');
    if (session === '' || session.length > MAX_KEY) {
      throw new NodeError(`the session's key is ${session ? `longer than ${MAX_KEY} characters` : 'empty'}.`, {
        field: 'sessionKey',
        description: 'Give the item a field sessionId, or set sessionIdType to "customKey" and write the key.',
      });
    }
    return memoryOf(context, sessionScope(session), Math.max(2 * contextWindowLength, 0));
  },
});

function memoryOf(context: SupplyContext<unknown>, scope: string, window: number): ChatMemory {
  const { memory } = context.services;
  const save = async (action: string, messages: ChatMessage[], replaces: boolean): Promise<void> => {
    const entries = messages.map(
      (message): Stored => ({ v: 1, ...message, text: message.text.slice(0, LIMITS.chatMessageCharacters) }),
    );
    await context.record({ action, messages }, async ({ idempotencyKey }) => {
      const capacity = Math.max(window, LIMITS.chatMessages);
      await memory.append({ scope, caller: idempotencyKey, entries, capacity, replaces, expires: true });
      return { action, saved: entries.length };
    });
  };
  return {
    async load(options) {
      const action = 'loadMemoryVariables';
      const { chatHistory } = await context.record({ action }, async () => {
        const all = (await memory.list(scope)) as Stored[];
        const shown = options?.whole ? all : all.slice(Math.max(all.length - window, 0));
        return { action, chatHistory: shown.map(({ v: _, ...message }) => message) };
      });
      return chatHistory;
    },
    add: (messages) => save('saveContext', messages, false),
    replace: (messages) => save('replace', messages, true),
  };
}
