import { expect, test } from 'vitest';
import { approvalLink, hasParts, relayed, unanswered } from './cases.ts';
import { type AppUnderTest, findRefusals, testApp, testEveryOperationHasACase } from './harness.ts';

const TOKEN = '12:secret-token';
const telegram: AppUnderTest = {
  type: 'telegram',
  version: 1.2,
  credential: (baseUrl) => ['telegramApi', { baseUrl, accessToken: ` ${TOKEN}\n` }],
  parameters: { chatId: '5' },
};
const to = (method: string) => `POST /bot${TOKEN}/${method}`;
const sends = (parameters: object, method: string, json: object, further = {}) =>
  relayed(parameters, { to: to(method), json }, further);
const chat = { chat_id: '5' };
const noPreview = { link_preview_options: { is_disabled: true } };
const plain = { ...chat, text: 'Hi', parse_mode: 'Markdown', ...noPreview };
const reply_markup = { inline_keyboard: [[{ text: 'Respond', url: approvalLink }]] };
const rows = (additionalFields: object) => ({
  rows: [{ row: { buttons: [{ text: 'Go', additionalFields }] } }, { row: {} }],
});
const FILES = {
  sendAnimation: 'animation',
  sendAudio: 'audio',
  sendDocument: 'document',
  sendPhoto: 'photo',
  sendSticker: 'sticker',
  sendVideo: 'video',
};

testApp(telegram, {
  'a message is Markdown without a preview': sends({ text: 'Hi' }, 'sendMessage', plain),
  'before 1.2 a link shows its preview': sends(
    { text: 'www.example.com' },
    'sendMessage',
    { ...chat, text: 'www.example.com', parse_mode: 'Markdown' },
    { version: 1.1 },
  ),
  'a reply in a topic has an inline keyboard': sends(
    {
      text: 'Hi',
      replyMarkup: 'inlineKeyboard',
      inlineKeyboard: rows({ callback_data: 'go' }),
      additionalFields: {
        appendAttribution: true,
        parse_mode: 'HTML',
        reply_to_message_id: '={{ "7" }}',
        message_thread_id: '',
      },
    },
    'sendMessage',
    {
      ...plain,
      parse_mode: 'HTML',
      reply_parameters: { message_id: 7 },
      reply_markup: { inline_keyboard: [[{ text: 'Go', callback_data: 'go' }]] },
    },
  ),
  'a reply keyboard takes its options': sends(
    {
      text: 'Hi',
      replyMarkup: 'replyKeyboard',
      replyKeyboard: rows({}),
      replyKeyboardOptions: { resize_keyboard: true },
    },
    'sendMessage',
    { ...plain, reply_markup: { keyboard: [[{ text: 'Go' }]], resize_keyboard: true } },
  ),
  'a reply is forced': sends(
    { text: 'Hi', replyMarkup: 'forceReply', forceReply: { force_reply: true } },
    'sendMessage',
    { ...plain, reply_markup: { force_reply: true } },
  ),
  'a preview can be asked for, and a reply to message 0 is none': sends(
    { text: 'Hi', additionalFields: { disable_web_page_preview: false, reply_to_message_id: 0 } },
    'sendMessage',
    { ...plain, link_preview_options: { is_disabled: false } },
  ),
  'an object is sent as its JSON': sends({ text: '={{ { a: 1 } }}' }, 'sendMessage', { ...plain, text: '{"a":1}' }),
  "a thumbnail has today's name": sends(
    { operation: 'sendVideo', file: 'F', additionalFields: { thumb: 'T' } },
    'sendVideo',
    { ...chat, video: 'F', thumbnail: 'T' },
  ),
  'a question has a button': unanswered({ message: 'Hi' }, [
    { to: to('sendMessage'), json: { ...plain, reply_markup } },
  ]),
  'a long question is sent in pieces of plain text': unanswered({ message: `*${'a'.repeat(4095)}*` }, [
    { to: to('sendMessage'), json: { ...chat, ...noPreview, text: `*${'a'.repeat(4095)}` } },
    { to: to('sendMessage'), json: { ...chat, ...noPreview, text: '*', reply_markup } },
  ]),
  'a message is edited': sends({ operation: 'editMessageText', messageId: 3, text: 'Hi' }, 'editMessageText', {
    ...chat,
    message_id: '3',
    text: 'Hi',
  }),
  'an inline message is edited': sends(
    { operation: 'editMessageText', messageType: 'inlineMessage', inlineMessageId: 'i', text: 'Hi' },
    'editMessageText',
    { inline_message_id: 'i', text: 'Hi' },
  ),
  ...Object.fromEntries(
    Object.entries(FILES).map(([operation, field]) => [
      `${operation} takes a file id`,
      sends({ operation, file: 'F' }, operation, { ...chat, [field]: 'F' }),
    ]),
  ),
  ...Object.fromEntries(
    ['deleteMessage', 'pinChatMessage', 'unpinChatMessage'].map((operation) => [
      `${operation} names the message`,
      sends({ operation, messageId: '3' }, operation, { ...chat, message_id: '3' }),
    ]),
  ),
  "an item's file is uploaded with its keyboard": relayed(
    {
      operation: 'sendDocument',
      binaryData: true,
      additionalFields: { caption: 'Über', fileName: 'b.txt', reply_to_message_id: 7 },
      replyMarkup: 'forceReply',
      forceReply: { force_reply: true },
    },
    {
      to: to('sendDocument'),
      check: hasParts({
        ...chat,
        caption: 'Über',
        reply_parameters: '{"message_id":7}',
        reply_markup: '{"force_reply":true}',
        document: ['b.txt', 'hi'],
      }),
    },
    { files: { data: { content: 'hi', fileName: 'a.txt' } } },
  ),
  'a file without a name gets one': relayed(
    { operation: 'sendPhoto', binaryData: true },
    { to: to('sendPhoto'), check: hasParts({ ...chat, photo: ['photo.png', 'hi'] }) },
    { files: { data: { content: 'hi', mimeType: 'image/png' } } },
  ),
  'an album is sent': sends(
    { operation: 'sendMediaGroup', media: { media: [{ media: 'F', additionalFields: { caption: 'c' } }] } },
    'sendMediaGroup',
    { ...chat, media: [{ type: 'photo', media: 'F', caption: 'c' }] },
  ),
  'a location is sent': sends({ operation: 'sendLocation', latitude: 1.5, longitude: '2' }, 'sendLocation', {
    ...chat,
    latitude: 1.5,
    longitude: 2,
  }),
  'the bot types': sends({ operation: 'sendChatAction' }, 'sendChatAction', { ...chat, action: 'typing' }),
  'a chat is read': sends({ resource: 'chat' }, 'getChat', chat),
  'a chat is left': sends({ resource: 'chat', operation: 'leave' }, 'leaveChat', chat),
  'a member is read': sends({ resource: 'chat', operation: 'member', userId: '9' }, 'getChatMember', {
    ...chat,
    user_id: '9',
  }),
  'a title is set': sends({ resource: 'chat', operation: 'setTitle', title: 'T' }, 'setChatTitle', {
    ...chat,
    title: 'T',
  }),
  'a description is set': sends(
    { resource: 'chat', operation: 'setDescription', description: 'D' },
    'setChatDescription',
    { ...chat, description: 'D' },
  ),
  'each administrator is an item': {
    parameters: { resource: 'chat', operation: 'administrators' },
    calls: [{ to: to('getChatAdministrators'), json: chat, reply: { ok: true, result: [{ a: 1 }, { a: 2 }] } }],
    output: [{ a: 1 }, { a: 2 }],
  },
  'a button is answered': sends(
    { resource: 'callback', queryId: 'q', additionalFields: { text: 'Done' } },
    'answerCallbackQuery',
    { callback_query_id: 'q', text: 'Done' },
  ),
  'an inline query is answered': sends(
    { resource: 'callback', operation: 'answerInlineQuery', queryId: 'q', results: '[{"id":"1"}]' },
    'answerInlineQuery',
    { inline_query_id: 'q', results: [{ id: '1' }] },
  ),
  'a file is fetched, and typed by its name': {
    parameters: { resource: 'file', fileId: 'F' },
    calls: [
      { to: to('getFile'), json: { file_id: 'F' }, reply: { ok: true, result: { file_path: 'voice/file_1.oga' } } },
      {
        to: `GET /file/bot${TOKEN}/voice/file_1.oga`,
        answer: { body: 'sound', headers: { 'content-type': 'application/octet-stream' } },
      },
    ],
    output: [{ ok: true, result: { file_path: 'voice/file_1.oga' } }],
    binary: { data: { fileName: 'file_1.oga', mimeType: 'audio/ogg', content: 'sound' } },
  },
  'a flood limit is waited out for as long as Telegram says': {
    parameters: { text: 'Hi' },
    calls: [
      {
        to: to('sendMessage'),
        json: plain,
        answer: { status: 429, json: { ok: false, parameters: { retry_after: 17 } } },
      },
      { to: to('sendMessage'), json: plain, reply: { ok: true } },
    ],
    output: [{ ok: true }],
    check: ({ waits }) => expect(waits.map(({ until }) => until)).toEqual([Date.UTC(2030, 0, 1) + 17_000]),
  },
  "a refusal gives Telegram's reason": {
    parameters: { text: 'Hi' },
    calls: [
      {
        to: to('sendMessage'),
        json: plain,
        answer: { status: 400, json: { ok: false, description: 'chat not found' } },
      },
    ],
    error: /400: chat not found/,
  },
  'an error page that quotes the URL does not give the token away': {
    parameters: { text: 'Hi' },
    calls: [
      { to: to('sendMessage'), json: plain, answer: { status: 502, body: `No route to /bot${TOKEN}/sendMessage` } },
    ],
    error: /502/,
    check: ({ state }) => expect(JSON.stringify(state)).not.toContain('secret-token'),
  },
});

test('an operation that Weir lacks is refused by name', async () => {
  expect(await findRefusals(telegram, { operation: 'sendRichMessage' })).toEqual([
    expect.stringContaining('"sendRichMessage"'),
  ]);
});

testEveryOperationHasACase('telegram', 1.2);
