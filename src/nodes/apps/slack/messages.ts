import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, ignored, options, text } from '../../fields.ts';
import { limited, operation, type ParametersOf } from '../executor/index.ts';
import { sendAndWait } from '../send-and-wait.ts';
import { names, optionalText } from '../values.ts';
import { byPageNumber, channelField, read, secondsOf, timestampField, userField, write } from './api.ts';
import { contentFields, contentOf } from './content.ts';

const SECTION_LENGTH = 3000;

const on = flag().optional();
/** n8n saves some single groups as a list of one. */
const group = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<ParametersOf<Shape> | undefined> =>
  z
    .preprocess((value) => (Array.isArray(value) ? value[0] : value), z.object(shape).optional())
    .optional() as z.ZodType<ParametersOf<Shape> | undefined>;

const recipientFields = {
  select: z.enum(['channel', 'user', '']).default('channel'),
  channelId: channelField.default('').meta({ show: { select: ['channel'] } }),
  user: userField.default('').meta({ show: { select: ['user'] } }),
};

const recipientOf = ({ select, channelId, user }: ParametersOf<typeof recipientFields>): string =>
  select === 'user' ? user : channelId;

const postFields = {
  ...recipientFields,
  ...contentFields,
  otherOptions: options({
    includeLinkToWorkflow: ignored(),
    botProfile: options({ imageValues: group({ icon_emoji: optionalText(), icon_url: optionalText() }) }),
    thread_ts: options({ replyValues: group({ thread_ts: timestampField.default(''), reply_broadcast: on }) }),
    ephemeral: z
      .union([flag(), z.object({ ephemeralValues: group({ user: userField, ephemeral: flag().default(true) }) })])
      .optional(),
    link_names: on,
    mrkdwn: on,
    unfurl_links: on,
    unfurl_media: on,
    sendAsUser: optionalText(),
  }),
};

/** `user` is set for a message that only this user sees. */
function messageOf(given: ParametersOf<typeof postFields>): { user: string | undefined } {
  const { includeLinkToWorkflow: _, botProfile, thread_ts, ephemeral, sendAsUser, ...flags } = given.otherOptions;
  const viewer = typeof ephemeral === 'object' ? ephemeral.ephemeralValues : { ephemeral, user: given.user };
  const message = {
    channel: recipientOf(given),
    ...contentOf(given),
    ...flags,
    ...botProfile.imageValues,
    ...(thread_ts.replyValues?.thread_ts && thread_ts.replyValues),
    username: sendAsUser,
  };
  return { ...message, user: viewer?.ephemeral ? viewer.user : undefined };
}

/** From version 2 on, `ts` is renamed to `message_timestamp`. */
function sent(answer: JsonObject, _: unknown, { version }: { version: number }): JsonObject {
  const { ts, ...rest } = answer;
  return ts === undefined || version < 2 ? answer : { ...rest, message_timestamp: ts };
}

export const messageOperations = {
  post: operation({
    summary: 'Sends a message to a channel or a user.',
    parameters: postFields,
    request(given) {
      const message = messageOf(given);
      return write(message.user === undefined ? 'chat.postMessage' : 'chat.postEphemeral', message);
    },
    result: sent,
  }),
  sendAndWait: sendAndWait({
    summary: 'Sends a message, and waits for a decision or an answer.',
    parameters: recipientFields,
    maxLength: SECTION_LENGTH,
    send({ parameters, call }, { message, link }) {
      const blocks = [
        { type: 'section', text: { type: 'mrkdwn', text: message } },
        ...(link
          ? [
              {
                type: 'actions',
                elements: [{ type: 'button', text: { type: 'plain_text', text: link.label }, url: link.url }],
              },
            ]
          : []),
      ];
      return call(write('chat.postMessage', { channel: recipientOf(parameters), text: message, blocks }));
    },
  }),
  schedule: operation({
    summary: 'Has Slack send a message later.',
    parameters: { ...postFields, postAt: text() },
    request: (given, { scope }) =>
      write('chat.scheduleMessage', {
        ...messageOf(given),
        post_at: secondsOf(given.postAt, scope.execution.timezone),
      }),
  }),
  update: operation({
    summary: 'Changes a message.',
    parameters: {
      channelId: channelField,
      ts: timestampField,
      ...contentFields,
      updateFields: options({ link_names: on, parse: z.enum(['client', 'full', 'none']).optional() }),
    },
    request: (given) =>
      write('chat.update', { channel: given.channelId, ts: given.ts, ...contentOf(given), ...given.updateFields }),
    result: sent,
  }),
  delete: operation({
    summary: 'Deletes a message.',
    parameters: { ...recipientFields, timestamp: timestampField },
    request: (given) => write('chat.delete', { channel: recipientOf(given), ts: given.timestamp }),
    result: sent,
  }),
  getPermalink: operation({
    summary: 'Gives the link to a message.',
    parameters: { channelId: channelField, timestamp: timestampField },
    request: ({ channelId, timestamp }) => read('chat.getPermalink', { channel: channelId, message_ts: timestamp }),
  }),
  search: operation({
    summary: "Searches messages. It needs a user's token.",
    parameters: {
      query: text(),
      sort: z.enum(['desc', 'asc', 'relevance']).default('desc'),
      ...limited(25),
      options: options({ searchChannel: names().default([]) }),
    },
    refuse: ({ version }) =>
      version < 2.7
        ? []
        : [{ field: 'operation', message: 'Weir searches as version 2.6 does. Set the node to that version.' }],
    request: ({ query, sort, options: { searchChannel } }) =>
      read('search.messages', {
        query: [query, ...searchChannel.map((channel) => `in:${channel}`)].join(' '),
        sort: sort === 'relevance' ? 'score' : 'timestamp',
        sort_dir: sort === 'asc' ? 'asc' : 'desc',
      }),
    list: 'messages.matches',
    paging: byPageNumber(({ messages }) => asObject(messages).paging),
  }),
};

const reacted = { channelId: channelField, timestamp: timestampField };
const react = (method: string, summary: string): ReturnType<typeof operation> =>
  operation({
    summary,
    parameters: { ...reacted, name: text() },
    request: ({ channelId, timestamp, name }) =>
      write(method, { channel: channelId, timestamp, name: name.trim().replace(/^:|:$/g, '') }),
  });

export const reactionOperations = {
  add: react('reactions.add', 'Adds a reaction to a message.'),
  remove: react('reactions.remove', 'Takes a reaction back.'),
  get: operation({
    summary: "Reads a message's reactions.",
    parameters: reacted,
    request: ({ channelId, timestamp }) => read('reactions.get', { channel: channelId, timestamp }),
  }),
};
