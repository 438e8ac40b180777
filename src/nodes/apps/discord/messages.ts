import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { flag, locator, options, text } from '../../fields.ts';
import { type Caller, limited, operation, type ParametersOf, path, toItems } from '../executor/index.ts';
import { sendAndWait } from '../send-and-wait.ts';
import { only, optionalText, succeeded } from '../values.ts';
import { byLastId, channelId, WAIT_FOR_SAVE } from './api.ts';
import { bodyOf, contentFields, flagsField, flagsOf } from './content.ts';

const MESSAGE_LENGTH = 2000;
const ACTION_ROW = 1;
const BUTTON = 2;
const LINK_STYLE = 5;

const inChannel = { channelId, messageId: text() };
const simplifyOption = options({ simplify: flag().default(false) });
const messagePath = (given: ParametersOf<typeof inChannel>): string =>
  path`/channels/${given.channelId}/messages/${given.messageId}`;

const shown = (message: JsonObject, given: { options: { simplify: boolean } }): JsonObject =>
  given.options.simplify ? only(message, ['id', 'channel_id', 'author', 'content', 'timestamp', 'type']) : message;

const recipientFields = {
  sendTo: z.enum(['channel', 'user']).default('channel'),
  channelId: channelId.default('').meta({ show: { sendTo: ['channel'] } }),
  userId: locator()
    .default('')
    .meta({ show: { sendTo: ['user'] } }),
};

/** Returns the path to post a message to. For a user, it first opens a direct-message channel. */
async function resolveMessagesPath(given: ParametersOf<typeof recipientFields>, call: Caller['call']): Promise<string> {
  const direct = { method: 'POST', path: '/users/@me/channels', json: { recipient_id: given.userId } };
  return path`/channels/${given.sendTo === 'user' ? String((await call(direct)).id) : given.channelId}/messages`;
}

const sendLegacy = operation({
  summary: 'Sends a message through a webhook.',
  parameters: {
    ...contentFields,
    options: options({
      avatar_url: optionalText(),
      username: optionalText(),
      flags: flagsField,
      tts: flag().optional(),
      wait: flag().default(false).describe('Give the message that was created.'),
    }),
  },
  request({ options: { wait: _, flags, ...further }, ...content }, { item }) {
    return {
      method: 'POST',
      path: '',
      query: WAIT_FOR_SAVE,
      ...bodyOf(content, { ...further, flags: flagsOf(flags) }, item),
    };
  },
  result: (message, { options }) => (options.wait ? message : succeeded()),
});

export const messageOperations = {
  send: operation({
    summary: 'Sends a message to a channel or a user.',
    parameters: {
      ...recipientFields,
      ...contentFields,
      options: options({ flags: flagsField, message_reference: optionalText(), tts: flag().optional() }),
    },
    async call({ parameters, item, call }) {
      const { flags, message_reference: reference, tts } = parameters.options;
      const further = { tts, flags: flagsOf(flags), message_reference: reference && { message_id: reference } };
      const body = bodyOf(parameters, further, item);
      return toItems(await call({ method: 'POST', path: await resolveMessagesPath(parameters, call), ...body }));
    },
  }),
  get: operation({
    summary: 'Reads a message.',
    parameters: { ...inChannel, options: simplifyOption },
    request: (given) => ({ path: messagePath(given) }),
    result: shown,
  }),
  getAll: operation({
    summary: "Lists a channel's messages, newest first.",
    parameters: { channelId, ...limited(100), options: simplifyOption },
    request: (given) => ({ path: path`/channels/${given.channelId}/messages` }),
    list: '',
    paging: byLastId('before', 100, ({ id }) => id),
    result: shown,
  }),
  deleteMessage: operation({
    summary: 'Deletes a message.',
    parameters: inChannel,
    request: (given) => ({ method: 'DELETE', path: messagePath(given) }),
    result: succeeded,
  }),
  react: operation({
    summary: 'Reacts to a message.',
    parameters: { ...inChannel, emoji: text() },
    request: (given) => ({ method: 'PUT', path: messagePath(given) + path`/reactions/${given.emoji}/@me` }),
    result: succeeded,
  }),
  sendAndWait: sendAndWait({
    summary: 'Sends a message, and waits for a decision or an answer.',
    parameters: recipientFields,
    maxLength: MESSAGE_LENGTH,
    async send({ parameters, call }, { message, link }) {
      const components = link && [{ type: ACTION_ROW, components: [{ type: BUTTON, style: LINK_STYLE, ...link }] }];
      return call({
        method: 'POST',
        path: await resolveMessagesPath(parameters, call),
        json: { content: message, components },
      });
    },
  }),
  sendLegacy,
};
