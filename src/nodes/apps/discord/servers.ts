import type { z } from 'zod';
import { asObject } from '../../../workflow/json.ts';
import { flag, locator, number, options, text } from '../../fields.ts';
import { limited, limitOf, type Operation, operation, path } from '../executor/index.ts';
import { asObjects, names, only, optionalText, succeeded } from '../values.ts';
import { byLastId, channelId, guildId } from './api.ts';

const channelOptions = options({
  categoryId: channelId.optional(),
  nsfw: flag().optional(),
  topic: text().optional(),
  bitrate: number().optional(),
  position: number().optional(),
  rate_limit_per_user: number().optional(),
  user_limit: number().optional(),
});

function settingsOf({ categoryId, ...settings }: z.infer<typeof channelOptions>): object {
  return { ...settings, parent_id: categoryId || undefined };
}

export const channelOperations = {
  create: operation({
    summary: 'Creates a channel.',
    parameters: {
      guildId,
      name: text(),
      type: number().default(0).describe('0 for text, 2 for voice, 4 for a category.'),
      options: channelOptions,
    },
    request: (given) => ({
      method: 'POST',
      path: path`/guilds/${given.guildId}/channels`,
      json: { name: given.name, type: given.type, ...settingsOf(given.options) },
    }),
  }),
  get: operation({
    summary: 'Reads a channel.',
    parameters: { channelId },
    request: (given) => ({ path: path`/channels/${given.channelId}` }),
  }),
  getAll: operation({
    summary: "Lists a server's channels.",
    parameters: { guildId, ...limited(100), options: options({ filter: names().default([]) }) },
    request: (given) => ({ path: path`/guilds/${given.guildId}/channels` }),
    result: (channels, { options: { filter }, ...given }) =>
      asObjects(channels)
        .filter(({ type }) => filter.length === 0 || filter.includes(String(type)))
        .slice(0, limitOf(given)),
  }),
  update: operation({
    summary: 'Changes a channel.',
    parameters: { channelId, name: optionalText(), options: channelOptions },
    request: (given) => ({
      method: 'PATCH',
      path: path`/channels/${given.channelId}`,
      json: { name: given.name, ...settingsOf(given.options) },
    }),
  }),
  deleteChannel: operation({
    summary: 'Deletes a channel.',
    parameters: { channelId },
    request: (given) => ({ method: 'DELETE', path: path`/channels/${given.channelId}` }),
  }),
};

function changeRoles(method: string, summary: string): Operation {
  return operation({
    summary,
    parameters: { guildId, userId: locator(), role: names() },
    async call({ parameters: given, call }) {
      for (const role of given.role)
        await call({ method, path: path`/guilds/${given.guildId}/members/${given.userId}/roles/${role}` });
      return { json: succeeded() };
    },
  });
}

export const memberOperations = {
  getAll: operation({
    summary: "Lists a server's members.",
    parameters: {
      guildId,
      ...limited(100),
      after: optionalText(),
      options: options({ simplify: flag().default(false) }),
    },
    request: (given) => ({ path: path`/guilds/${given.guildId}/members`, query: { after: given.after } }),
    list: '',
    paging: byLastId('after', 1000, ({ user }) => asObject(user).id),
    result: (member, given) => (given.options.simplify ? only(member, ['user', 'roles', 'permissions']) : member),
  }),
  roleAdd: changeRoles('PUT', 'Gives a member roles.'),
  roleRemove: changeRoles('DELETE', 'Takes roles from a member.'),
};
