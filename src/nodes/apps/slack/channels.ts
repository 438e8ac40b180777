import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import type { Fields } from '../../http/query.ts';
import { limited, limitOf, type Operation, operation } from '../executor/index.ts';
import { names, optionalText } from '../values.ts';
import { channelField, read, secondsOf, timestampField, write } from './api.ts';

const channelId = channelField;
const channelIn = (answer: JsonObject): JsonObject => asObject(answer.channel ?? answer);
const period = options({ inclusive: flag().optional(), latest: optionalText(), oldest: optionalText() });

function periodOf({ inclusive, latest, oldest }: z.infer<typeof period>, zone: string): Fields {
  return { inclusive, latest: secondsOf(latest, zone), oldest: secondsOf(oldest, zone) };
}

/** `sets` pairs the node's one further parameter with Slack's name for it. */
function change(name: string, summary: string, sets?: [parameter: string, argument: string]): Operation {
  return operation({
    summary,
    parameters: { channelId, ...(sets && { [sets[0]]: text() }) },
    request: (given: Record<string, unknown>) =>
      write(`conversations.${name}`, { channel: given.channelId, ...(sets && { [sets[1]]: given[sets[0]] }) }),
    result: channelIn,
  });
}

export const channelOperations = {
  create: operation({
    summary: 'Creates a channel.',
    parameters: {
      channelId: text().describe("The new channel's name."),
      channelVisibility: z.enum(['public', 'private']).default('public'),
    },
    request: (given) =>
      write('conversations.create', {
        name: given.channelId.replace(/^#/, ''),
        is_private: given.channelVisibility === 'private',
      }),
    result: channelIn,
  }),
  get: operation({
    summary: 'Reads a channel.',
    parameters: { channelId, options: options({ includeNumMembers: flag().optional() }) },
    request: (given) =>
      read('conversations.info', { channel: given.channelId, include_num_members: given.options.includeNumMembers }),
    result: channelIn,
  }),
  getAll: operation({
    summary: 'Lists channels.',
    parameters: { ...limited(), filters: options({ excludeArchived: flag().optional(), types: names().optional() }) },
    request: ({ filters }) =>
      read('conversations.list', { exclude_archived: filters.excludeArchived, types: filters.types?.join() }),
    list: 'channels',
  }),
  history: operation({
    summary: "Lists a channel's messages, newest first.",
    parameters: { channelId, ...limited(), filters: period },
    request: (given, { scope }) =>
      read('conversations.history', { channel: given.channelId, ...periodOf(given.filters, scope.execution.timezone) }),
    list: 'messages',
  }),
  replies: operation({
    summary: 'Lists the messages of a thread.',
    parameters: { channelId, ts: timestampField, ...limited(), filters: period },
    request: (given, { scope }) =>
      read('conversations.replies', {
        channel: given.channelId,
        ts: given.ts,
        ...periodOf(given.filters, scope.execution.timezone),
      }),
    list: 'messages',
  }),
  member: operation({
    summary: "Lists a channel's members.",
    parameters: { channelId, ...limited(100), resolveData: flag().default(false) },
    async call({ parameters, list, call }) {
      const request = read('conversations.members', { channel: parameters.channelId });
      const items: Item[] = [];
      for (const member of await list<string>(request, { at: 'members', limit: limitOf(parameters) })) {
        const user = parameters.resolveData && (await call(read('users.info', { user: member }))).user;
        items.push({ json: user ? asObject(user) : { member } });
      }
      return items;
    },
  }),
  invite: operation({
    summary: 'Adds users to a channel.',
    parameters: { channelId, userIds: names() },
    request: (given) => write('conversations.invite', { channel: given.channelId, users: given.userIds.join() }),
    result: channelIn,
  }),
  open: operation({
    summary: 'Opens a direct conversation.',
    parameters: {
      options: options({ channelId: optionalText(), returnIm: flag().optional(), users: names().optional() }),
    },
    request: ({ options: given }) =>
      write('conversations.open', { channel: given.channelId, return_im: given.returnIm, users: given.users?.join() }),
    result: channelIn,
  }),
  archive: change('archive', 'Archives a channel.'),
  unarchive: change('unarchive', 'Brings back an archived channel.'),
  close: change('close', 'Closes a direct conversation.'),
  join: change('join', 'Joins a channel.'),
  leave: change('leave', 'Leaves a channel.'),
  kick: change('kick', 'Removes a user from a channel.', ['userId', 'user']),
  rename: change('rename', 'Renames a channel.', ['name', 'name']),
  setPurpose: change('setPurpose', "Sets a channel's purpose.", ['purpose', 'purpose']),
  setTopic: change('setTopic', "Sets a channel's topic.", ['topic', 'topic']),
};
