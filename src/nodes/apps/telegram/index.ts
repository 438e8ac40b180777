import { flag, number, options, text } from '../../fields.ts';
import { defineApp, type Operation, operation } from '../executor/index.ts';
import { asObjects, jsonValue, optionalText } from '../values.ts';
import { botCall, downloadFile, telegramApi } from './api.ts';
import { chatId, messageOperations } from './messages.ts';

const answerFields = options({
  cache_time: number().optional(),
  show_alert: flag().optional(),
  text: optionalText(),
  url: optionalText(),
});

const aboutChat = (method: string, summary: string): Operation =>
  operation({ summary, parameters: { chatId }, request: (given) => botCall(method, { chat_id: given.chatId }) });

const chat = {
  get: aboutChat('getChat', 'Reads a chat.'),
  leave: aboutChat('leaveChat', 'Leaves a group or channel.'),
  administrators: operation({
    summary: "Lists a chat's administrators.",
    parameters: { chatId },
    request: (given) => botCall('getChatAdministrators', { chat_id: given.chatId }),
    result: ({ result }) => asObjects(result),
  }),
  member: operation({
    summary: 'Reads one member of a chat.',
    parameters: { chatId, userId: text() },
    request: (given) => botCall('getChatMember', { chat_id: given.chatId, user_id: given.userId }),
  }),
  setDescription: operation({
    summary: "Sets a chat's description.",
    parameters: { chatId, description: text().default('') },
    request: (given) => botCall('setChatDescription', { chat_id: given.chatId, description: given.description }),
  }),
  setTitle: operation({
    summary: "Sets a chat's title.",
    parameters: { chatId, title: text() },
    request: (given) => botCall('setChatTitle', { chat_id: given.chatId, title: given.title }),
  }),
};

const callback = {
  answerQuery: operation({
    summary: 'Answers the press of an inline button.',
    parameters: { queryId: text(), additionalFields: answerFields },
    request: (given) => botCall('answerCallbackQuery', { callback_query_id: given.queryId, ...given.additionalFields }),
  }),
  answerInlineQuery: operation({
    summary: 'Answers an inline query with results.',
    parameters: { queryId: text(), results: jsonValue(), additionalFields: answerFields },
    request: ({ queryId, results = [], additionalFields }) =>
      botCall('answerInlineQuery', { inline_query_id: queryId, results, ...additionalFields }),
  }),
};

const getFile = operation({
  summary: 'Fetches a file that was sent to the bot.',
  parameters: {
    fileId: text(),
    download: flag().default(true),
    additionalFields: options({ mimeType: optionalText() }),
  },
  async call(context) {
    const { fileId, download, additionalFields } = context.parameters;
    const json = await context.call(botCall('getFile', { file_id: fileId }));
    return download
      ? { json, binary: { data: await downloadFile(context, json, additionalFields.mimeType) } }
      : { json };
  },
});

export const telegram = defineApp({
  type: 'n8n-nodes-base.telegram',
  versions: [1, 1.1, 1.2],
  summary: 'Sends messages and files as a Telegram bot.',
  api: telegramApi,
  refuse: ({ parameters }) =>
    parameters.chatApproval
      ? [{ field: 'chatApproval', message: 'Weir takes a decision on its own page, not inside the chat. Turn it off.' }]
      : [],
  resources: { message: messageOperations, chat, callback, file: { get: getFile } },
});
