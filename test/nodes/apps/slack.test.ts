import { approvalLink, located, relayed, unanswered } from './cases.ts';
import { type Case, testApp, testEveryOperationHasACase } from './harness.ts';

const channelId = located('C123456');
const channel = 'C123456';
const posts = (parameters: object, json: object, further = {}, method = 'chat.postMessage') =>
  relayed(parameters, { to: `POST /${method}`, json }, further);
const inChannel = { select: 'channel', channelId };
const blocks = [{ type: 'divider' }];
/** A call whose answer holds the item under `key`. */
const unwraps = (key: string, parameters: object, to: string, sent: object, further = {}): Case => ({
  parameters,
  calls: [
    {
      to,
      [to.startsWith('GET') ? 'query' : 'json']: sent,
      reply: { ok: true, [key]: key.endsWith('s') ? [{ id: 1 }] : { id: 1 } },
    },
  ],
  output: [{ id: 1 }],
  ...further,
});
const asks = (text: string, ...further: object[]) => ({
  to: 'POST /chat.postMessage',
  json: { channel, text, blocks: [{ type: 'section', text: { type: 'mrkdwn', text } }, ...further] },
});
const button = {
  type: 'actions',
  elements: [{ type: 'button', text: { type: 'plain_text', text: 'Respond' }, url: approvalLink }],
};
const CHANGES = {
  archive: {},
  unarchive: {},
  close: {},
  join: {},
  leave: {},
  rename: { name: 'n' },
  setPurpose: { purpose: 'p' },
  setTopic: { topic: 't' },
};
const onChannel = (operation: string, further = {}) => ({ resource: 'channel', operation, channelId, ...further });
const upload = (filename: string, shared: object) => [
  {
    to: 'GET /files.getUploadURLExternal',
    query: { filename, length: '3' },
    answer: (url: string) => ({ json: { ok: true, upload_url: `${url}/upload`, file_id: 'F1' } }),
  },
  { to: 'POST /upload', text: 'hé', answer: { body: 'OK - 3' } },
  {
    to: 'POST /files.completeUploadExternal',
    json: { files: [{ id: 'F1', title: filename }], ...shared },
    reply: { ok: true, files: [{ id: 'F1' }] },
  },
];

testApp(
  {
    type: 'slack',
    version: 2.3,
    credential: (baseUrl) => ['slackApi', { baseUrl, accessToken: 'xoxb-1' }],
    headers: { authorization: 'Bearer xoxb-1' },
  },
  {
    'a message gives its timestamp': {
      parameters: { ...inChannel, text: 'Hi' },
      calls: [{ to: 'POST /chat.postMessage', json: { channel, text: 'Hi' }, reply: { ok: true, ts: '1.2' } }],
      output: [{ ok: true, message_timestamp: '1.2' }],
    },
    'a channel is given by its link': posts(
      { ...inChannel, channelId: located('https://app.slack.com/client/T0123456/C123456', 'url'), text: 'Hi' },
      { channel, text: 'Hi' },
    ),
    'a user is given by name': posts(
      { select: 'user', user: located('ada', 'username'), text: 'Hi' },
      { channel: '@ada', text: 'Hi' },
    ),
    'OAuth2 signs too': posts(
      { ...inChannel, authentication: 'oAuth2', text: 'Hi' },
      { channel, text: 'Hi' },
      { credential: (baseUrl: string) => ['slackOAuth2Api', { baseUrl }], headers: { authorization: 'Bearer token' } },
    ),
    "a thread's timestamp keeps its last zero": posts(
      {
        ...inChannel,
        text: 'Hi',
        otherOptions: {
          includeLinkToWorkflow: false,
          mrkdwn: false,
          sendAsUser: 'Bot',
          thread_ts: { replyValues: { thread_ts: 1663233118.85661, reply_broadcast: true } },
          botProfile: { imageValues: { profilePhotoType: 'emoji', icon_emoji: ':a:' } },
        },
      },
      {
        channel,
        text: 'Hi',
        mrkdwn: false,
        username: 'Bot',
        thread_ts: '1663233118.856610',
        reply_broadcast: true,
        icon_emoji: ':a:',
      },
    ),
    "blocks come as the Builder's text": posts(
      { ...inChannel, messageType: 'block', blocksUi: JSON.stringify({ blocks }), text: 'Hi' },
      { channel, blocks, text: 'Hi' },
    ),
    'blocks come as a list': posts(
      { ...inChannel, messageType: 'block', blocksUi: '={{ $json.blocks }}' },
      { channel, blocks },
      { input: [{ blocks }] },
    ),
    'broken blocks fail by name': {
      parameters: { ...inChannel, messageType: 'block', blocksUi: '{' },
      calls: [],
      error: /blocksUi/,
    },
    'attachments have fields': posts(
      {
        ...inChannel,
        messageType: 'attachment',
        attachments: [{ title: 'T', fields: { item: [{ title: 'a', value: 'b' }] } }],
      },
      { channel, attachments: [{ title: 'T', fields: [{ title: 'a', value: 'b' }] }] },
    ),
    'an ephemeral message names its viewer': posts(
      { ...inChannel, text: 'Hi', otherOptions: { ephemeral: { ephemeralValues: { user: located('U1') } } } },
      { channel, text: 'Hi', user: 'U1' },
      {},
      'chat.postEphemeral',
    ),
    'a long question is sent in pieces, and the last has the button': unanswered(
      { ...inChannel, message: `${'a'.repeat(3000)}b` },
      [asks('a'.repeat(3000)), asks('b', button)],
    ),
    'a blank question has its title as its text': unanswered({ ...inChannel, message: ' ' }, [
      asks('Approval needed', button),
    ]),
    'a message is scheduled': posts(
      { ...inChannel, operation: 'schedule', text: 'Hi', postAt: '2030-01-01T00:00:00' },
      { channel, text: 'Hi', post_at: 1893456000 },
      {},
      'chat.scheduleMessage',
    ),
    'a message is updated': posts(
      { operation: 'update', channelId, ts: '1.2', text: 'Hi', updateFields: { parse: 'none' } },
      { channel, ts: '1.2', text: 'Hi', parse: 'none' },
      {},
      'chat.update',
    ),
    'a message is deleted': posts(
      { ...inChannel, operation: 'delete', timestamp: '1.2' },
      { channel, ts: '1.2' },
      {},
      'chat.delete',
    ),
    'a permalink is read': relayed(
      { operation: 'getPermalink', channelId, timestamp: '1.2' },
      { to: 'GET /chat.getPermalink', query: { channel, message_ts: '1.2' } },
    ),
    'a search goes through its pages': {
      parameters: { operation: 'search', query: 'bug', returnAll: true, options: { searchChannel: ['dev'] } },
      calls: [1, 2].map((page) => ({
        to: 'GET /search.messages',
        query: { query: 'bug in:dev', sort: 'timestamp', sort_dir: 'desc', count: '100', page: `${page}` },
        reply: { ok: true, messages: { matches: [{ page }], paging: { page, pages: 2 } } },
      })),
      output: [{ page: 1 }, { page: 2 }],
    },
    'an error inside a 200 fails the node': {
      parameters: { ...inChannel, text: 'Hi' },
      calls: [
        { to: 'POST /chat.postMessage', json: { channel, text: 'Hi' }, reply: { ok: false, error: 'not_in_channel' } },
      ],
      error: /not_in_channel/,
    },
    'version 1 builds its blocks, and keeps ts': {
      version: 1,
      parameters: {
        channel: '#dev',
        text: 'Hi',
        attachments: [],
        otherOptions: { thread_ts: '1.2', icon_url: 'https://example.com/a.png' },
        blocksUi: {
          blocksValues: [
            { type: 'section', textUi: { textValue: { text: '={{ 1 + 1 }}!' } } },
            { elementsUi: { elementsValues: [{ text: 'Go', actionId: 'go', style: 'primary' }] } },
          ],
        },
      },
      calls: [
        {
          to: 'POST /chat.postMessage',
          json: {
            channel: '#dev',
            text: 'Hi',
            thread_ts: '1.2',
            icon_url: 'https://example.com/a.png',
            blocks: [
              { type: 'section', text: { type: 'mrkdwn', text: '2!', verbatim: false } },
              {
                type: 'actions',
                elements: [
                  {
                    type: 'button',
                    text: { type: 'plain_text', text: 'Go', emoji: false },
                    action_id: 'go',
                    style: 'primary',
                  },
                ],
              },
            ],
          },
          reply: { ok: true, ts: '3.4' },
        },
      ],
      output: [{ ok: true, ts: '3.4' }],
    },
    'version 1 takes JSON': posts(
      { channel, jsonParameters: true, blocksJson: JSON.stringify(blocks), attachmentsJson: '[{"text":"a"}]' },
      { channel, blocks, attachments: [{ text: 'a' }] },
      { version: 1 },
    ),
    'version 1 posts to one viewer': posts(
      { operation: 'postEphemeral', channel, user: 'U1', text: 'Hi' },
      { channel, user: 'U1', text: 'Hi' },
      { version: 1 },
      'chat.postEphemeral',
    ),
    'version 1 sets a status': unwraps(
      'profile',
      { resource: 'userProfile', operation: 'update', additionalFields: { status_text: 'Away', first_name: 'A' } },
      'POST /users.profile.set',
      { profile: { first_name: 'A', status_text: 'Away', status_expiration: 0 } },
      { version: 1 },
    ),
    'a channel is created': unwraps(
      'channel',
      { resource: 'channel', channelId: '#new', channelVisibility: 'private' },
      'POST /conversations.create',
      { name: 'new', is_private: true },
    ),
    'a channel is read': unwraps('channel', onChannel('get'), 'GET /conversations.info', { channel }),
    'users are invited': unwraps(
      'channel',
      onChannel('invite', { userIds: ['U1', 'U2'] }),
      'POST /conversations.invite',
      { channel, users: 'U1,U2' },
    ),
    'a user is removed': unwraps('channel', onChannel('kick', { userId: 'U1' }), 'POST /conversations.kick', {
      channel,
      user: 'U1',
    }),
    'a conversation is opened': unwraps(
      'channel',
      onChannel('open', { options: { users: ['U1'] } }),
      'POST /conversations.open',
      { users: 'U1' },
    ),
    ...Object.fromEntries(
      Object.entries(CHANGES).map(([name, sets]) => [
        `a channel takes ${name}`,
        unwraps('channel', onChannel(name, sets), `POST /conversations.${name}`, { channel, ...sets }),
      ]),
    ),
    'channels are listed past an empty page': {
      parameters: onChannel('getAll', { returnAll: true, filters: { types: ['im', 'mpim'] } }),
      calls: [
        {
          to: 'GET /conversations.list',
          query: { types: 'im,mpim', limit: '200' },
          reply: { ok: true, channels: [], response_metadata: { next_cursor: 'c' } },
        },
        {
          to: 'GET /conversations.list',
          query: { types: 'im,mpim', limit: '200', cursor: 'c' },
          reply: { ok: true, channels: [{ id: 1 }], response_metadata: { next_cursor: '' } },
        },
      ],
      output: [{ id: 1 }],
    },
    'history is read from a date': unwraps(
      'messages',
      onChannel('history', { filters: { oldest: '2030-01-01 00:00:00' } }),
      'GET /conversations.history',
      { channel, oldest: '1893456000', limit: '50' },
    ),
    'a thread is read': unwraps('messages', onChannel('replies', { ts: '1.2' }), 'GET /conversations.replies', {
      channel,
      ts: '1.2',
      limit: '50',
    }),
    'members are resolved': {
      parameters: onChannel('member', { resolveData: true }),
      calls: [
        { to: 'GET /conversations.members', query: { channel, limit: '100' }, reply: { members: ['U1'] } },
        { to: 'GET /users.info', query: { user: 'U1' }, reply: { user: { id: 'U1' } } },
      ],
      output: [{ id: 'U1' }],
    },
    ...Object.fromEntries(
      ['add', 'remove'].map((operation) => [
        `a reaction takes ${operation}`,
        posts(
          { resource: 'reaction', operation, channelId, timestamp: '1.2', name: ':+1:' },
          { channel, timestamp: '1.2', name: '+1' },
          {},
          `reactions.${operation}`,
        ),
      ]),
    ),
    'reactions are read': relayed(
      { resource: 'reaction', operation: 'get', channelId, timestamp: '1.2' },
      { to: 'GET /reactions.get', query: { channel, timestamp: '1.2' } },
    ),
    'a user is read': unwraps('user', { resource: 'user', user: located('U1', 'id') }, 'GET /users.info', {
      user: 'U1',
    }),
    'a user is found by address': unwraps(
      'user',
      { resource: 'user', operation: 'lookupByEmail', email: 'a+b@example.com' },
      'GET /users.lookupByEmail',
      { email: 'a+b@example.com' },
    ),
    'users are listed': unwraps('members', { resource: 'user', operation: 'getAll' }, 'GET /users.list', {
      limit: '50',
    }),
    'a presence is read': relayed(
      { resource: 'user', operation: 'getPresence', user: 'U1' },
      { to: 'GET /users.getPresence', query: { user: 'U1' } },
    ),
    'a profile is read': unwraps(
      'profile',
      { resource: 'user', operation: 'getProfile', user: 'U1' },
      'GET /users.profile.get',
      { user: 'U1' },
    ),
    "an item's file is uploaded in three calls": {
      parameters: { resource: 'file', options: { channelId: channel, initialComment: 'See' } },
      files: { data: { content: 'hé', fileName: 'a.txt' } },
      calls: upload('a.txt', { channel_id: channel, initial_comment: 'See' }),
      output: [{ id: 'F1' }],
    },
    'an older version uploads text to several channels': {
      version: 2.1,
      parameters: { resource: 'file', fileContent: 'hé', options: { channelIds: ['C1', 'C2'] } },
      calls: upload('file.txt', { channels: 'C1,C2' }),
      output: [{ id: 'F1' }],
    },
    'a file is read': unwraps('file', { resource: 'file', operation: 'get', fileId: 'F1' }, 'GET /files.info', {
      file: 'F1',
    }),
    'files are listed': unwraps(
      'files',
      { resource: 'file', operation: 'getAll', filters: { types: ['pdfs'] } },
      'GET /files.list',
      { types: 'pdfs', count: '100', page: '1' },
    ),
  },
);

testEveryOperationHasACase('slack', 2.3);
