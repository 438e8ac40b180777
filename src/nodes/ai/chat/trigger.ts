import { z } from 'zod';
import { getPath } from '../../../workflow/paths.ts';
import { defineNode, type Refusal } from '../../definition.ts';
import { flag, ignored, options, text } from '../../fields.ts';
import { credentialsOf } from '../../webhook/access.ts';
import { finalReply, parseAnswer } from '../../webhook/answers.ts';
import { encodingField, refuseEncoding } from '../../webhook/encoding.ts';
import { aiType } from '../supplies.ts';
import { CHAT_TRIGGER_TYPE, chatAsWebhook } from './address.ts';

const parameters = z.object({
  public: flag().default(false).describe('Without this, only the test URL answers.'),
  mode: z.enum(['hostedChat', 'webhook']).default('hostedChat').describe('With "webhook" there is no page.'),
  authentication: z.enum(['none', 'basicAuth']).default('none'),
  initialMessages: text()
    .default('Hello! How can I help?')
    .meta({ editor: 'multiline', description: 'One on each line.' }),
  options: options({
    responseMode: z.enum(['lastNode', 'responseNode', 'streaming']).default('lastNode'),
    loadPreviousSession: z.enum(['notSupported', 'memory', 'manually']).default('notSupported'),
    allowedOrigins: text().default('*'),
    encoding: encodingField,
    allowFileUploads: flag().default(false).describe('Whether the page offers to attach files.'),
    allowedFilesMimeTypes: text().default('*'),
    title: text().default('Chat'),
    subtitle: text().default(''),
    inputPlaceholder: text().default('Write a message'),
    customCss: text().default('').meta({ editor: 'multiline' }),
    showWelcomeScreen: ignored(),
    getStarted: ignored(),
    autoSaveHighlightedData: ignored(),
  }),
});

export type ChatParameters = z.infer<typeof parameters>;

export const chatTrigger = defineNode({
  type: CHAT_TRIGGER_TYPE,
  versions: [1, 1.1, 1.2, 1.3, 1.4, 1.5],
  title: 'Chat Trigger',
  summary: 'Starts the workflow for each message of a chat, and hosts a page for it.',
  parameters,
  credentials: (saved) => credentialsOf(chatAsWebhook(saved.parameters)),
  refuse(saved, { webhookId }): Refusal[] {
    if (saved.parameters.public === true && !webhookId) {
      return [
        {
          message: 'a public chat needs a "webhookId" beside its parameters, for its URL. Give it one, such as a UUID.',
        },
      ];
    }
    // The gateway reads these before there is an item.
    const unreadable = ['public', 'authentication', 'options.responseMode']
      .filter((field) => String(getPath(saved.parameters, field)).startsWith('='))
      .map((field) => ({ field, message: 'this cannot be an expression. Write it out.' }));
    return [...unreadable, ...refuseEncoding(saved.parameters)];
  },
  accepts: ['ai_memory'],
  trigger: {
    kind: 'webhook',
    reply({ saved, outputs }) {
      const isOwn = chatAsWebhook(saved.parameters).responseMode !== 'responseNode';
      const items = outputs.find(({ length }) => length > 0) ?? [];
      return finalReply(parseAnswer({ responseMode: isOwn ? 'lastNode' : 'responseNode', options: {} }), items);
    },
  },
});

export const manualChatTrigger = defineNode({
  type: aiType('manualChatTrigger'),
  versions: [1, 1.1],
  title: 'Manual Chat Trigger',
  summary: 'Starts the workflow by hand, with the item that the run is given.',
  parameters: z.object({}),
  trigger: { kind: 'manual' },
});
