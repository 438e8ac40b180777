import { z } from 'zod';
import type { Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { flag, options, text } from '../../../fields.ts';
import type { Fields } from '../../../http/query.ts';
import {
  defineApp,
  limited,
  limitOf,
  type Operation,
  type OperationContext,
  operation,
  toItems,
} from '../../executor/index.ts';
import { names, succeeded } from '../../values.ts';

import { type Collection, gmailApi, MAILBOX, type Message, pathOf } from './api.ts';
import { MessageReader, readingFields, SIMPLE_QUERY } from './reader.ts';
import { periodFields, periodTerms, searchFields, searchQuery } from './search.ts';
import { ask, createDraft, reply, send } from './sending.ts';
import { upgradeGmail } from './upgrade.ts';

const ID_FIELDS = { messages: 'messageId', drafts: 'messageId', threads: 'threadId', labels: 'labelId' } as const;

const id = (): z.ZodType<string> => text().default('');
const simple = flag().default(true).describe('Gives the main headers and a snippet, without the body.');
const filters = options({ ...searchFields, ...periodFields });

export const gmail = defineApp({
  type: 'n8n-nodes-base.gmail',
  versions: [1, 2, 2.1, 2.2],
  summary: 'Sends, reads and files mail.',
  api: gmailApi,
  upgrade: upgradeGmail,
  resources: {
    message: {
      send,
      reply: reply('html'),
      sendAndWait: ask,
      get: operation({
        summary: 'Gives a message.',
        parameters: { messageId: id(), simple, options: options(readingFields) },
        call: (context) => readOne(context, 'messages'),
      }),
      getAll: operation({
        summary: 'Gives the messages that match the filters, newest first.',
        parameters: { ...limited(), simple, filters, options: options(readingFields) },
        call(context) {
          const { filters } = context.parameters;
          return readMany(context, 'messages', searchQuery(filters, periodTerms(filters, context.scope)));
        },
      }),
      markAsRead: act('Marks a message as read.', 'messages', '/modify', { removeLabelIds: ['UNREAD'] }),
      markAsUnread: act('Marks a message as unread.', 'messages', '/modify', { addLabelIds: ['UNREAD'] }),
      addLabels: relabel('Adds labels to a message.', 'messages', 'addLabelIds'),
      removeLabels: relabel('Takes labels off a message.', 'messages', 'removeLabelIds'),
      delete: remove('Deletes a message for good.', 'messages'),
    },
    thread: {
      getAll: operation({
        summary: 'Gives the threads that match the filters.',
        parameters: { ...limited(), filters },
        request: ({ filters }, { scope }) => ({
          path: `${MAILBOX}/threads`,
          query: searchQuery(filters, periodTerms(filters, scope)),
        }),
        list: 'threads',
      }),
      get: operation({
        summary: 'Gives a thread with its messages.',
        parameters: { threadId: id(), simple, options: options({ returnOnlyMessages: flag().default(false) }) },
        async call(context) {
          const { threadId, simple, options } = context.parameters;
          const query = simple ? SIMPLE_QUERY : { format: 'full' };
          const thread = await context.call({ path: pathOf('threads', threadId), query });
          const reader = new MessageReader(context, context.services.files);
          const messages: JsonObject[] = [];
          for (const message of (thread.messages ?? []) as Message[]) messages.push(await reader.simplify(message));
          return toItems(options.returnOnlyMessages ? messages : { ...thread, messages });
        },
      }),
      reply: reply('text'),
      addLabels: relabel('Adds labels to a thread.', 'threads', 'addLabelIds'),
      removeLabels: relabel('Takes labels off a thread.', 'threads', 'removeLabelIds'),
      trash: act('Moves a thread to the bin.', 'threads', '/trash'),
      untrash: act('Takes a thread out of the bin.', 'threads', '/untrash'),
      delete: remove('Deletes a thread for good.', 'threads'),
    },
    draft: {
      create: createDraft,
      get: operation({
        summary: 'Gives a draft.',
        parameters: { messageId: id(), options: options(readingFields) },
        call: (context) => readOne(context, 'drafts'),
      }),
      getAll: operation({
        summary: 'Gives the drafts.',
        parameters: { ...limited(), options: options({ ...readingFields, includeSpamTrash: flag().optional() }) },
        call: (context) =>
          readMany(context, 'drafts', { includeSpamTrash: context.parameters.options.includeSpamTrash }),
      }),
      delete: remove('Deletes a draft.', 'drafts'),
    },
    label: {
      getAll: operation({
        summary: 'Gives the labels.',
        parameters: limited(),
        request: () => ({ path: `${MAILBOX}/labels` }),
        result: ({ labels = [] }, given) => (labels as JsonObject[]).slice(0, limitOf(given)),
      }),
      get: operation({
        summary: 'Gives a label with its counts.',
        parameters: { labelId: id() },
        request: ({ labelId }) => ({ path: pathOf('labels', labelId) }),
      }),
      create: operation({
        summary: 'Creates a label.',
        parameters: {
          name: text().default(''),
          options: options({
            labelListVisibility: z.enum(['labelShow', 'labelShowIfUnread', 'labelHide']).default('labelShow'),
            messageListVisibility: z.enum(['show', 'hide']).default('show'),
          }),
        },
        request: ({ name, options }) => ({ method: 'POST', path: `${MAILBOX}/labels`, json: { name, ...options } }),
      }),
      delete: remove('Deletes a label.', 'labels'),
    },
  },
});

function act(summary: string, collection: Collection, action: string, json?: object): Operation {
  const field = ID_FIELDS[collection];
  return operation({
    summary,
    parameters: { [field]: id() },
    request: (given) => ({ method: 'POST', path: pathOf(collection, String(given[field])) + action, json }),
  });
}

function relabel(summary: string, collection: Collection, change: string): Operation {
  const field = ID_FIELDS[collection];
  return operation({
    summary,
    parameters: { [field]: id(), labelIds: names().default([]).describe("The labels' ids, not their names.") },
    request: (given) => ({
      method: 'POST',
      path: `${pathOf(collection, String(given[field]))}/modify`,
      json: { [change]: given.labelIds },
    }),
  });
}

function remove(summary: string, collection: Collection): Operation {
  const field = ID_FIELDS[collection];
  return operation({
    summary,
    parameters: { [field]: id() },
    request: (given) => ({ method: 'DELETE', path: pathOf(collection, String(given[field])) }),
    result: succeeded,
  });
}

type ReadOptions = Parameters<MessageReader['read']>[1];

async function readOne(
  context: OperationContext<ReadOptions & { messageId: string }>,
  collection: 'messages' | 'drafts',
): Promise<Item[]> {
  const { parameters, services } = context;
  const found = await new MessageReader(context, services.files).read(
    { id: parameters.messageId, collection },
    parameters,
  );
  return found ? [found.item] : [];
}

async function readMany(
  context: OperationContext<ReadOptions & { returnAll: boolean; limit: number }>,
  collection: 'messages' | 'drafts',
  query: Fields,
): Promise<Item[]> {
  const { parameters, services } = context;
  const listed = await context.list<{ id: string }>(
    { path: `${MAILBOX}/${collection}`, query },
    { at: collection, limit: limitOf(parameters) },
  );
  if (parameters.options.format === 'ids') return toItems(listed);
  const reader = new MessageReader(context, services.files);
  const items: Item[] = [];
  for (const { id } of listed) {
    const found = await reader.read({ id, collection, listed: true }, parameters);
    if (found) items.push(found.item);
  }
  return items;
}
