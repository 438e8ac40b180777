import { z } from 'zod';
import { writeJson } from '../../../formats/exact-json.ts';
import { prose } from '../../ai/fields.ts';
import { flag, ignored, number, options, text } from '../../fields.ts';
import { fileOf } from '../../files.ts';
import { partsOf } from '../../http/body.ts';
import { type Operation, operation } from '../executor/index.ts';
import { fileSource } from '../file-source.ts';
import { sendAndWait } from '../send-and-wait.ts';
import { entries, optionalText } from '../values.ts';
import { botCall } from './api.ts';
import { markupFields, markupOf } from './keyboards.ts';

const MESSAGE_LENGTH = 4096;
const MARKDOWN = { parse_mode: 'Markdown' };
const NO_PREVIEW = { link_preview_options: { is_disabled: true } };

export const chatId = text().describe("The chat's id, or @name for a channel.");
const parseMode = z.enum(['Markdown', 'MarkdownV2', 'HTML', '']).optional();
const integer = z
  .preprocess((value) => (value === '' || value === null ? undefined : value), number().optional())
  .optional();

const additionalFields = options({
  appendAttribution: ignored(),
  caption: optionalText(),
  disable_notification: flag().optional(),
  disable_web_page_preview: flag().optional(),
  duration: integer,
  fileName: optionalText(),
  height: integer,
  message_thread_id: integer,
  parse_mode: parseMode,
  performer: optionalText(),
  reply_to_message_id: integer,
  thumb: optionalText(),
  title: optionalText(),
  width: integer,
});

const message = { chatId, additionalFields, ...markupFields };

/** Three of n8n's options have names that the Bot API has since replaced. */
function bodyOf(given: z.infer<z.ZodObject<typeof message>>): Record<string, unknown> {
  const {
    appendAttribution: _,
    fileName: __,
    thumb,
    reply_to_message_id: replied,
    disable_web_page_preview: noPreview,
    ...fields
  } = given.additionalFields;
  return {
    chat_id: given.chatId,
    ...fields,
    thumbnail: thumb,
    reply_parameters: replied ? { message_id: replied } : undefined,
    ...(noPreview !== undefined && { link_preview_options: { is_disabled: noPreview } }),
    reply_markup: markupOf(given),
  };
}

const sendMessage = operation({
  summary: 'Sends a text message.',
  parameters: { ...message, text: prose() },
  request(given, { version }) {
    return botCall('sendMessage', {
      ...MARKDOWN,
      ...(version >= 1.2 && NO_PREVIEW),
      ...bodyOf(given),
      text: given.text,
    });
  },
});

const editMessageText = operation({
  summary: 'Changes the text of a message.',
  parameters: {
    ...message,
    messageType: z.enum(['message', 'inlineMessage']).default('message'),
    chatId: chatId.default('').meta({ show: { messageType: ['message'] } }),
    messageId: optionalText().meta({ show: { messageType: ['message'] } }),
    inlineMessageId: optionalText().meta({ show: { messageType: ['inlineMessage'] } }),
    text: prose(),
  },
  request(given) {
    const target =
      given.messageType === 'message'
        ? { message_id: given.messageId }
        : { chat_id: undefined, inline_message_id: given.inlineMessageId };
    return botCall('editMessageText', { ...bodyOf(given), ...target, text: given.text });
  },
});

function sendFile(method: string, field: string): Operation {
  return operation({
    summary: `Sends a file as ${field}: one of the item's, a URL, or a file id.`,
    parameters: {
      ...message,
      ...fileSource(false),
      file: text()
        .default('')
        .meta({ show: { binaryData: [false] } }),
    },
    request(given, { item }) {
      if (!given.binaryData) return botCall(method, { ...bodyOf(given), [field]: given.file });
      const file = fileOf(item, given.binaryPropertyName);
      // Without a file name, Telegram treats the part as text.
      const fileName = given.additionalFields.fileName ?? file.fileName ?? `${field}.${file.fileExtension ?? 'bin'}`;
      const fields = Object.entries(bodyOf(given)).map(([name, value]) => [
        name,
        typeof value === 'object' ? writeJson(value) : value,
      ]);
      const parts = partsOf(Object.fromEntries(fields));
      return {
        method: 'POST',
        path: `/${method}`,
        body: { parts: [...parts, { name: field, file: { ...file, fileName } }] },
      };
    },
  });
}

const sendMediaGroup = operation({
  summary: 'Sends photos or videos as an album.',
  parameters: {
    ...message,
    media: options({
      media: entries(
        z.object({
          type: z.enum(['photo', 'video']).default('photo'),
          media: text(),
          additionalFields: options({ caption: optionalText(), parse_mode: parseMode }),
        }),
      ),
    }),
  },
  request(given) {
    const media = given.media.media.map(({ additionalFields: further, ...entry }) => ({ ...entry, ...further }));
    return botCall('sendMediaGroup', { ...bodyOf(given), media });
  },
});

function aboutMessage(method: string, summary: string): Operation {
  return operation({
    summary,
    parameters: { chatId, messageId: text(), additionalFields: options({ disable_notification: flag().optional() }) },
    request: (given) =>
      botCall(method, { chat_id: given.chatId, message_id: given.messageId, ...given.additionalFields }),
  });
}

export const messageOperations = {
  sendMessage,
  editMessageText,
  sendAnimation: sendFile('sendAnimation', 'animation'),
  sendAudio: sendFile('sendAudio', 'audio'),
  sendDocument: sendFile('sendDocument', 'document'),
  sendPhoto: sendFile('sendPhoto', 'photo'),
  sendSticker: sendFile('sendSticker', 'sticker'),
  sendVideo: sendFile('sendVideo', 'video'),
  sendMediaGroup,
  sendAndWait: sendAndWait({
    summary: 'Sends a message, and waits for a decision or an answer.',
    parameters: { chatId },
    maxLength: MESSAGE_LENGTH,
    send({ parameters, call }, { message: shown, isPiece, link }) {
      const reply_markup = link && { inline_keyboard: [[{ text: link.label, url: link.url }]] };
      // Telegram rejects Markdown that is split between an opening and a closing mark.
      const format = { ...(!isPiece && MARKDOWN), ...NO_PREVIEW };
      return call(botCall('sendMessage', { chat_id: parameters.chatId, text: shown, ...format, reply_markup }));
    },
  }),
  sendLocation: operation({
    summary: 'Sends a point on the map.',
    parameters: { ...message, latitude: number().default(0), longitude: number().default(0) },
    request: ({ latitude, longitude, ...given }) => botCall('sendLocation', { ...bodyOf(given), latitude, longitude }),
  }),
  sendChatAction: operation({
    summary: 'Shows that the bot is typing or uploading.',
    parameters: { ...message, action: text().default('typing') },
    request: (given) => botCall('sendChatAction', { ...bodyOf(given), action: given.action }),
  }),
  deleteMessage: aboutMessage('deleteMessage', 'Deletes a message.'),
  pinChatMessage: aboutMessage('pinChatMessage', 'Pins a message.'),
  unpinChatMessage: aboutMessage('unpinChatMessage', 'Unpins a message.'),
};
