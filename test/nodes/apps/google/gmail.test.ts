import fc from 'fast-check';
import PostalMime from 'postal-mime';
import { expect, test } from 'vitest';
import { decodeData } from '../../../../src/nodes/apps/google/gmail/attachments.ts';
import { type Exchange, findRefusals, testApp, testEveryOperationHasACase } from '../harness.ts';
import { base64, failure, googleApp, headersOf, noContent, uploading } from './support.ts';

const gmail = googleApp('gmail', 2.1, 'gmailOAuth2');
const ME = '/gmail/v1/users/me';
const SENT = { id: 'm9', threadId: 't1', labelIds: ['SENT'] };
const to = (...addresses: string[]) => addresses.map((address) => ({ address }));

/** A call whose JSON holds a whole mail, which must read as `expected`. */
const mailed = (expected: object, { threadId = undefined, draft = false } = {}): Exchange => ({
  to: `POST ${ME}/${draft ? 'drafts' : 'messages/send'}`,
  async check({ text }) {
    const message = draft ? JSON.parse(text).message : JSON.parse(text);
    expect(message.threadId).toBe(threadId);
    expect({ bcc: undefined, ...(await PostalMime.parse(Buffer.from(message.raw, 'base64url'))) }).toMatchObject(
      expected,
    );
  },
  reply: SENT,
});

const profile = { to: `GET ${ME}/profile`, reply: { emailAddress: 'me@example.com' } };
const labels = {
  to: `GET ${ME}/labels`,
  reply: {
    labels: [
      { id: 'INBOX', name: 'INBOX', type: 'system' },
      { id: 'L1', name: 'Bills' },
    ],
  },
};
const threading = {
  format: 'metadata',
  metadataHeaders: ['From', 'To', 'Reply-To', 'Subject', 'Message-ID', 'References'],
};
const original = {
  id: 'm1',
  threadId: 't1',
  payload: {
    headers: headersOf({
      From: '"Shop, Sales" <sales@example.com>',
      To: 'ME@example.com, team@example.com',
      Subject: 'Order',
      'Message-Id': '<2@example.com>',
      References: '<1@example.com>',
    }),
  },
};
const inThread = { inReplyTo: '<2@example.com>', references: '<1@example.com> <2@example.com>' };
const thread = {
  to: `GET ${ME}/threads/t1`,
  query: threading,
  reply: { messages: [original, { labelIds: ['DRAFT'] }] },
};

const briefly = { format: 'metadata', metadataHeaders: ['From', 'To', 'Cc', 'Bcc', 'Subject'] };
const brief = {
  id: 'm1',
  snippet: 'Hi',
  labelIds: ['L1'],
  payload: { mimeType: 'text/plain', headers: headersOf({ Subject: 'Order' }) },
};
const simplified = {
  id: 'm1',
  snippet: 'Hi',
  payload: { mimeType: 'text/plain' },
  labels: [{ id: 'L1', name: 'Bills' }],
  Subject: 'Order',
};

const full = (size = 3) => ({
  id: 'm1',
  threadId: 't1',
  labelIds: ['INBOX'],
  sizeEstimate: 99,
  payload: {
    mimeType: 'multipart/mixed',
    headers: headersOf({ From: 'Shop <shop@example.com>', Subject: 'Grüße', Date: 'Tue, 1 Jan 2030 10:00:00 +0100' }),
    parts: [
      {
        mimeType: 'multipart/alternative',
        parts: [
          {
            mimeType: 'text/plain',
            headers: headersOf({ 'Content-Type': 'text/plain; charset="iso-8859-1"' }),
            body: { data: base64(Buffer.from('Café\r\n\r\n<b>', 'latin1')) },
          },
          { mimeType: 'text/html', body: { data: base64('<p>Café</p>') } },
        ],
      },
      { mimeType: 'text/plain', filename: 'note.txt', body: { attachmentId: 'a1', size } },
    ],
  },
});
const parsed = {
  id: 'm1',
  threadId: 't1',
  labelIds: ['INBOX'],
  sizeEstimate: 99,
  headers: {
    from: 'From: Shop <shop@example.com>',
    subject: 'Subject: Grüße',
    date: 'Date: Tue, 1 Jan 2030 10:00:00 +0100',
  },
  html: '<p>Café</p>',
  text: 'Café\n\n<b>',
  textAsHtml: '<p>Café</p><p>&lt;b&gt;</p>',
  subject: 'Grüße',
  date: '2030-01-01T09:00:00.000Z',
  from: {
    value: [{ address: 'shop@example.com', name: 'Shop' }],
    text: '"Shop" <shop@example.com>',
    html: '&quot;Shop&quot; &lt;shop@example.com&gt;',
  },
};
const fetched = (reply: object, format = 'full') => ({ to: `GET ${ME}/messages/m1`, query: { format }, reply });
const attachment = {
  to: `GET ${ME}/messages/m1/attachments/a1`,
  query: { fields: 'data' },
  reply: { data: base64('abc') },
};
const draft = { to: `GET ${ME}/drafts/d1`, query: { format: 'full' }, reply: { id: 'd1', message: full() } };

testApp(gmail, {
  'a message is sent with every option': {
    parameters: {
      sendTo: 'a@example.com, b@example.com',
      subject: 'Grüße 🎉',
      message: '<b>Hi</b>',
      options: {
        ccList: 'c@example.com',
        bccList: 'd@example.com',
        replyTo: 'e@example.com',
        senderName: 'Shop, "Sales"',
        appendAttribution: false,
      },
    },
    calls: [
      profile,
      mailed({
        from: { name: 'Shop, "Sales"', address: 'me@example.com' },
        to: to('a@example.com', 'b@example.com'),
        cc: to('c@example.com'),
        bcc: to('d@example.com'),
        replyTo: to('e@example.com'),
        subject: 'Grüße 🎉',
        html: expect.stringContaining('<b>Hi</b>'),
      }),
    ],
    output: [SENT],
  },
  "a line break in the subject or the sender's name adds no header": {
    parameters: {
      sendTo: 'a@example.com',
      subject: 'Hi\r\nBcc: x@example.com',
      options: { senderName: 'A\r\nBcc: x@example.com' },
    },
    calls: [profile, mailed({ subject: 'Hi Bcc: x@example.com', bcc: undefined })],
    output: [SENT],
  },
  'a line break in an address sends nothing': {
    parameters: { sendTo: 'a@example.com\r\nBcc: x@example.com' },
    calls: [],
    error: 'holds a line break',
  },
  'a message needs a recipient': { parameters: { sendTo: '={{ $json.missing }}' }, calls: [], error: 'no recipient' },
  'a recipient without an address sends nothing': {
    parameters: { sendTo: 'a@example.com', options: { ccList: 'b@example.com, nobody' } },
    calls: [],
    error: '"nobody" is no email address',
  },
  'a comma at the end is no recipient': {
    parameters: { sendTo: 'a@example.com, ' },
    calls: [mailed({ to: to('a@example.com') })],
    output: [SENT],
  },
  'a limit that ends in more than an hour, as its message says, is not waited for': {
    parameters: { sendTo: 'a@example.com' },
    calls: [
      {
        ...mailed({}),
        answer: failure(429, 'rateLimitExceeded', 'User-rate limit exceeded.  Retry after 2999-01-01T00:00:00.000Z'),
      },
    ],
    error: 'Retry after 2999',
  },
  ...Object.fromEntries(
    [
      [2.1, 'sales@example.com'],
      [2.2, 'help@example.com'],
    ].map(([version, address]) => [
      `version ${version} replies to ${address}`,
      {
        version,
        parameters: { operation: 'reply', messageId: 'm1' },
        calls: [
          {
            to: `GET ${ME}/messages/m1`,
            query: threading,
            reply: {
              threadId: 't1',
              payload: { headers: headersOf({ From: 'sales@example.com', 'Reply-To': 'help@example.com' }) },
            },
          },
          profile,
          mailed({ to: to(address) }, { threadId: 't1' }),
        ],
        output: [SENT],
      },
    ]),
  ),
  'an attachment of no particular type is typed by its name': {
    parameters: { operation: 'get', messageId: 'm1', simple: false, options: { downloadAttachments: true } },
    calls: [
      fetched({
        id: 'm1',
        payload: { mimeType: 'application/octet-stream', filename: 'a.pdf', body: { attachmentId: 'a1' } },
      }),
      attachment,
    ],
    output: [expect.objectContaining({ id: 'm1' })],
    binary: { attachment_0: { mimeType: 'application/pdf' } },
  },
  'attachments are uploaded with the message': {
    parameters: {
      sendTo: 'a@example.com',
      emailType: 'text',
      message: 'Hi',
      options: { attachmentsUi: { attachmentsBinary: [{}, { property: 'b' }] } },
    },
    files: { data: { content: Buffer.from([0, 255, 10]), fileName: 'ü.pdf' }, b: { content: 'x', fileName: 'b.csv' } },
    calls: uploading(
      { to: `POST /upload${ME}/messages/send`, json: {}, headers: { 'x-upload-content-type': 'message/rfc822' } },
      {
        async check({ bytes }) {
          const { attachments } = await PostalMime.parse(bytes, { attachmentEncoding: 'base64' });
          expect(attachments).toMatchObject([
            { filename: 'ü.pdf', mimeType: 'application/pdf', content: 'AP8K' },
            { filename: 'b.csv' },
          ]);
        },
        reply: SENT,
      },
    ),
    output: [SENT],
  },
  'a rate limit that Gmail reports as 403 is waited out': {
    parameters: { sendTo: 'a@example.com' },
    calls: [
      { ...mailed({ to: to('a@example.com') }), answer: failure(403, 'userRateLimitExceeded') },
      mailed({ to: to('a@example.com') }),
    ],
    output: [SENT],
  },
  'a reply goes to the others, in the thread': {
    parameters: { operation: 'reply', messageId: 'm1', message: 'Thanks' },
    calls: [
      { to: `GET ${ME}/messages/m1`, query: threading, reply: original },
      profile,
      mailed({ to: to('sales@example.com', 'team@example.com'), subject: 'Order', ...inThread }, { threadId: 't1' }),
    ],
    output: [SENT],
  },
  'a reply in a thread can go to the sender alone': {
    parameters: {
      resource: 'thread',
      operation: 'reply',
      threadId: 't1',
      message: 'Thanks',
      options: { replyToSenderOnly: true },
    },
    calls: [
      thread,
      profile,
      mailed({ to: to('sales@example.com'), text: expect.stringContaining('Thanks') }, { threadId: 't1' }),
    ],
    output: [SENT],
  },
  'a draft joins its thread': {
    parameters: {
      resource: 'draft',
      subject: 'Order',
      options: { threadId: 't1', sendTo: 'a@example.com', fromAlias: 'b@example.com' },
    },
    calls: [thread, mailed({ ...inThread, from: { address: 'b@example.com' } }, { threadId: 't1', draft: true })],
    output: [SENT],
  },
  'a request that nobody answers in time passes its input on, and is sent once': {
    parameters: {
      operation: 'sendAndWait',
      sendTo: 'a@example.com',
      message: 'Go?',
      options: { limitWaitTime: { values: { resumeAmount: 2 } } },
    },
    input: [{ a: 1 }],
    calls: [mailed({ html: expect.stringContaining('Go?') })],
    output: [{ a: 1 }],
  },
  'a simple message has its headers and the names of its labels': {
    parameters: { operation: 'get', messageId: 'm1' },
    calls: [{ to: `GET ${ME}/messages/m1`, query: briefly, reply: brief }, labels],
    output: [simplified],
  },
  'a whole message is taken apart, without fetching attachments': {
    parameters: { operation: 'get', messageId: 'm1', simple: false },
    calls: [fetched(full())],
    output: [parsed],
  },
  'a message of HTML alone has text too': {
    parameters: { operation: 'get', messageId: 'm1', simple: false },
    calls: [fetched({ id: 'm1', payload: { mimeType: 'text/html', body: { data: base64('<p>A &amp; B</p>') } } })],
    output: [expect.objectContaining({ text: 'A & B' })],
  },
  ...Object.fromEntries(
    [3, 20_000_000].map((size) => [
      `an attachment said to have ${size} bytes becomes a file`,
      {
        parameters: {
          operation: 'get',
          messageId: 'm1',
          simple: false,
          options: { downloadAttachments: true, dataPropertyAttachmentsPrefixName: 'f' },
        },
        calls: [fetched(full(size)), attachment],
        output: [parsed],
        binary: { f0: { fileName: 'note.txt', mimeType: 'text/plain', content: 'abc' } },
      },
    ]),
  ),
  'filters become one search, and a message deleted meanwhile is left out': {
    parameters: {
      operation: 'getAll',
      filters: {
        q: 'has:attachment',
        sender: 'The Shop',
        readStatus: 'unread',
        labelIds: ['INBOX', 'L1'],
        receivedAfter: '2030-01-01T00:00:00',
        receivedBefore: '={{ 1893542400000 }}',
      },
    },
    calls: [
      {
        to: `GET ${ME}/messages`,
        query: {
          q: 'has:attachment from:"The Shop" is:unread after:1893456000 before:1893542400',
          labelIds: ['INBOX', 'L1'],
          maxResults: '50',
        },
        reply: { messages: [{ id: 'm0' }, { id: 'm1' }] },
      },
      { to: `GET ${ME}/messages/m0`, query: briefly, answer: failure(404, 'notFound') },
      { to: `GET ${ME}/messages/m1`, query: briefly, reply: brief },
      labels,
    ],
    output: [simplified],
  },
  'an empty mailbox gives nothing': {
    parameters: { operation: 'getAll', returnAll: true },
    calls: [{ to: `GET ${ME}/messages`, query: { maxResults: '500' }, reply: { resultSizeEstimate: 0 } }],
    output: [],
  },
  'threads are listed page by page': {
    parameters: { resource: 'thread', limit: 2 },
    calls: [
      { to: `GET ${ME}/threads`, query: { maxResults: '2' }, reply: { threads: [{ id: 't1' }], nextPageToken: 'n' } },
      { to: `GET ${ME}/threads`, query: { maxResults: '1', pageToken: 'n' }, reply: { threads: [{ id: 't2' }] } },
    ],
    output: [{ id: 't1' }, { id: 't2' }],
  },
  'a thread can give its messages alone': {
    parameters: { resource: 'thread', operation: 'get', threadId: 't1', options: { returnOnlyMessages: true } },
    calls: [{ to: `GET ${ME}/threads/t1`, query: briefly, reply: { id: 't1', messages: [brief, brief] } }, labels],
    output: [simplified, simplified],
  },
  'a draft is read': {
    parameters: { resource: 'draft', operation: 'get', messageId: 'd1' },
    calls: [draft],
    output: [{ ...parsed, id: 'd1', messageId: 'm1' }],
  },
  'drafts are listed': {
    parameters: { resource: 'draft', operation: 'getAll' },
    calls: [{ to: `GET ${ME}/drafts`, query: { maxResults: '50' }, reply: { drafts: [{ id: 'd1' }] } }, draft],
    output: [{ ...parsed, id: 'd1', messageId: 'm1' }],
  },
  'labels are listed': {
    parameters: { resource: 'label', limit: 1 },
    calls: [labels],
    output: [labels.reply.labels[0]],
  },
  'version 1 sends text and HTML to a list': {
    version: 1,
    parameters: {
      resource: 'message',
      toList: ['a@example.com'],
      message: 'plain',
      includeHtml: true,
      htmlMessage: '<i>rich</i>',
      additionalFields: { ccList: ['c@example.com'] },
    },
    calls: [
      mailed({
        to: to('a@example.com'),
        cc: to('c@example.com'),
        text: expect.stringContaining('plain'),
        html: expect.stringContaining('rich'),
      }),
    ],
    output: [SENT],
  },
  'version 1 makes a draft by default': {
    version: 1,
    parameters: { subject: 'S', additionalFields: { toList: ['a@example.com'] } },
    calls: [mailed({ subject: 'S', to: to('a@example.com') }, { draft: true })],
    output: [SENT],
  },
  'version 1 lists ten messages with their attachments': {
    version: 1,
    parameters: { resource: 'message', operation: 'getAll', additionalFields: { q: 'x', format: 'resolved' } },
    calls: [
      { to: `GET ${ME}/messages`, query: { q: 'x', maxResults: '10' }, reply: { messages: [{ id: 'm1' }] } },
      fetched(full()),
      attachment,
    ],
    output: [parsed],
    binary: { attachment_0: { content: 'abc' } },
  },
  "version 1 gives Gmail's own formats": {
    version: 1,
    parameters: { resource: 'message', operation: 'get', messageId: 'm1', additionalFields: { format: 'minimal' } },
    calls: [fetched({ id: 'm1' }, 'minimal')],
    output: [{ id: 'm1' }],
  },
});

const ids = { messageId: 'm1', threadId: 't1', labelId: 'L1', labelIds: '={{ "L1, L2" }}', name: 'Bills' };
const SINGLE_CALLS = [
  ['message.markAsRead', 'POST messages/m1/modify', { removeLabelIds: ['UNREAD'] }],
  ['message.markAsUnread', 'POST messages/m1/modify', { addLabelIds: ['UNREAD'] }],
  ['message.addLabels', 'POST messages/m1/modify', { addLabelIds: ['L1', 'L2'] }],
  ['message.removeLabels', 'POST messages/m1/modify', { removeLabelIds: ['L1', 'L2'] }],
  ['messageLabel.remove', 'POST messages/m1/modify', { removeLabelIds: ['L1', 'L2'] }],
  ['message.delete', 'DELETE messages/m1'],
  ['thread.addLabels', 'POST threads/t1/modify', { addLabelIds: ['L1', 'L2'] }],
  ['thread.removeLabels', 'POST threads/t1/modify', { removeLabelIds: ['L1', 'L2'] }],
  ['thread.trash', 'POST threads/t1/trash'],
  ['thread.untrash', 'POST threads/t1/untrash'],
  ['thread.delete', 'DELETE threads/t1'],
  ['draft.delete', 'DELETE drafts/m1'],
  ['label.get', 'GET labels/L1'],
  ['label.create', 'POST labels', { name: 'Bills', labelListVisibility: 'labelShow', messageListVisibility: 'show' }],
  ['label.delete', 'DELETE labels/L1'],
] as const;

for (const [name, call, json] of SINGLE_CALLS) {
  const [resource, operation] = name.split('.');
  const deletes = operation === 'delete';
  testApp(gmail, {
    [`${name} calls ${call}`]: {
      version: resource === 'messageLabel' ? 1 : 2.1,
      parameters: { resource, operation, ...ids },
      calls: [
        { to: call.replace(' ', ` ${ME}/`), ...(json && { json }), answer: deletes ? noContent : { json: SENT } },
      ],
      output: [deletes ? { success: true } : SENT],
    },
  });
}

test('a request for a file is refused at publishing', async () => {
  const formFields = { values: [{ fieldLabel: 'CV', fieldType: 'file' }] };
  expect(await findRefusals(gmail, { operation: 'sendAndWait', responseType: 'customForm', formFields })).toEqual([
    expect.stringContaining('cannot hold a file'),
  ]);
});

test('a large attachment is decoded the same however it is cut into chunks', async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 60 }), fc.integer({ min: 1, max: 40 }), async (bytes, size) => {
      const json = Buffer.from(`{\n  "data": "${base64(bytes)}${'='.repeat((3 - (bytes.length % 3)) % 3)}"\n}\n`);
      const chunks = Array.from({ length: Math.ceil(json.length / size) }, (_, index) =>
        json.subarray(index * size, (index + 1) * size),
      );
      expect(Buffer.concat(await Array.fromAsync(decodeData(ReadableStream.from(chunks))))).toEqual(Buffer.from(bytes));
    }),
    { seed: 9 },
  );
});

testEveryOperationHasACase('gmail', 2.1);
