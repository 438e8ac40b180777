import { approvalLink, hasParts, located, relayed, unanswered } from './cases.ts';
import { testApp, testEveryOperationHasACase } from './harness.ts';

const empty = { status: 204 };
const done = { output: [{ success: true }] };
const hooked = {
  headers: {},
  credential: (url: string): [string, object] => ['discordWebhookApi', { webhookUri: `${url}/hook?thread_id=7` }],
};
const hook = { to: 'POST /hook', query: { thread_id: '7', wait: 'true' } };
const message = { resource: 'message', messageId: '3' };
const page = Array.from({ length: 100 }, (_, index) => ({ id: `${200 - index}` }));
const byUrl = { url: '' };

testApp(
  {
    type: 'discord',
    version: 2,
    credential: (baseUrl) => ['discordBotApi', { baseUrl, botToken: 'bot' }],
    headers: { authorization: 'Bot bot' },
    parameters: { guildId: located('1'), channelId: located('https://discord.com/channels/1/2', 'url') },
  },
  {
    'a webhook waits until its message is saved, and says only that': relayed(
      { authentication: 'webhook', content: 'c', embeds: [], files: [] },
      { ...hook, json: { content: 'c' } },
      { ...hooked, ...done },
    ),
    'a webhook sends embeds and flags': relayed(
      {
        authentication: 'webhook',
        options: { wait: true, username: 'u', flags: ['SUPPRESS_EMBEDS', 'SUPPRESS_NOTIFICATIONS'] },
        embeds: {
          values: [
            { title: 't', color: '#FF0000', author: 'a', image: 'https://example.com/i', url: '' },
            { inputMethod: 'json', json: '{"color":"#00ff00","author":{"name":"x"}}' },
          ],
        },
      },
      {
        ...hook,
        json: {
          content: '',
          username: 'u',
          flags: 4100,
          embeds: [
            { title: 't', color: 16711680, author: { name: 'a' }, image: { url: 'https://example.com/i' } },
            { color: 65280, author: { name: 'x' } },
          ],
        },
      },
      hooked,
    ),
    'version 1 has its URL in a parameter': relayed(
      {
        webhookUri: '={{ $json.url }}',
        text: 'c',
        options: { avatarUrl: 'a', embeds: '[{"title":"t"}]', components: '[]' },
      },
      {
        to: 'POST /hook',
        query: { wait: 'true', with_components: 'true' },
        json: { content: 'c', avatar_url: 'a', embeds: [{ title: 't' }], components: [] },
      },
      {
        ...done,
        version: 1,
        headers: {},
        input: [byUrl],
        credential(url) {
          byUrl.url = `${url}/hook`;
          return ['unused', {}];
        },
      },
    ),
    'a long question is sent in pieces, and the last has the button': unanswered(
      { ...message, message: `${'a'.repeat(2000)}b` },
      [
        { to: 'POST /channels/2/messages', json: { content: 'a'.repeat(2000) } },
        {
          to: 'POST /channels/2/messages',
          json: {
            content: 'b',
            components: [{ type: 1, components: [{ type: 2, style: 5, label: 'Respond', url: approvalLink }] }],
          },
        },
      ],
    ),
    'a reply carries a file': relayed(
      { ...message, content: 'c', options: { message_reference: '9' }, files: { values: [{}] } },
      {
        to: 'POST /channels/2/messages',
        check: hasParts({
          payload_json: JSON.stringify({
            content: 'c',
            message_reference: { message_id: '9' },
            attachments: [{ id: 0, filename: 'a.txt' }],
          }),
          'files[0]': ['a.txt', 'hi'],
        }),
      },
      { files: { data: { content: 'hi', fileName: 'a.txt' } } },
    ),
    'a user is reached through a direct channel': {
      parameters: { ...message, sendTo: 'user', userId: located('8'), content: 'c' },
      calls: [
        { to: 'POST /users/@me/channels', json: { recipient_id: '8' }, reply: { id: '4' } },
        { to: 'POST /channels/4/messages', json: { content: 'c' } },
      ],
      output: [{}],
    },
    'a message is read, simplified': relayed(
      { ...message, operation: 'get', options: { simplify: true } },
      { to: 'GET /channels/2/messages/3', reply: { id: 'answer', pinned: false } },
    ),
    'messages are read back in time': {
      parameters: { ...message, operation: 'getAll', returnAll: true },
      calls: [
        { to: 'GET /channels/2/messages', query: { limit: '100' }, reply: page },
        { to: 'GET /channels/2/messages', query: { limit: '100', before: '101' }, reply: [] },
      ],
      output: page,
    },
    'a message is deleted after a rate limit': {
      parameters: { ...message, operation: 'deleteMessage' },
      calls: [{ status: 429, json: { message: 'Slow', retry_after: 0.3 } }, empty].map((answer) => ({
        to: 'DELETE /channels/2/messages/3',
        answer,
      })),
      ...done,
    },
    'a message gets a reaction': relayed(
      { ...message, operation: 'react', emoji: '👍' },
      { to: 'PUT /channels/2/messages/3/reactions/👍/@me', answer: empty },
      done,
    ),
    'a channel is created': relayed(
      { name: 'n', type: '2', options: { categoryId: located('5') } },
      { to: 'POST /guilds/1/channels', json: { name: 'n', type: 2, parent_id: '5' } },
    ),
    'a channel is read': relayed({ operation: 'get' }, { to: 'GET /channels/2' }),
    'a channel is changed': relayed(
      { operation: 'update', options: { topic: 't' } },
      { to: 'PATCH /channels/2', json: { topic: 't' } },
    ),
    'a channel is deleted': relayed({ operation: 'deleteChannel' }, { to: 'DELETE /channels/2' }),
    'channels are listed by type': relayed(
      { operation: 'getAll', options: { filter: [0] } },
      { to: 'GET /guilds/1/channels', reply: [{ type: 2 }, { type: 0 }] },
      { output: [{ type: 0 }] },
    ),
    'members are listed': relayed(
      { resource: 'member', after: '4' },
      { to: 'GET /guilds/1/members', query: { after: '4', limit: '100' }, reply: [{ id: 'answer' }] },
    ),
    'a role is given': relayed(
      { resource: 'member', operation: 'roleAdd', userId: '8', role: ['6'] },
      { to: 'PUT /guilds/1/members/8/roles/6', answer: empty },
      done,
    ),
    'a role is taken': relayed(
      { resource: 'member', operation: 'roleRemove', userId: '8', role: ['6'] },
      { to: 'DELETE /guilds/1/members/8/roles/6', answer: empty },
      done,
    ),
  },
);

testEveryOperationHasACase('discord', 1);
testEveryOperationHasACase('discord', 2);
