// The operations on images, sound and files.
import { z } from 'zod';
import type { Item } from '../../../../workflow/items.ts';
import { getPath } from '../../../../workflow/paths.ts';
import type { ItemContext } from '../../../definition.ts';
import { flag, locator, number, options, text } from '../../../fields.ts';
import { fileOf } from '../../../files.ts';
import { type Part, partsOf } from '../../../http/body.ts';
import { prose } from '../../fields.ts';
import { tokenLimitOf } from '../../models/compatible.ts';
import { asItems, listAt, storeFileItem } from '../answers.ts';
import { asDataUrl, mapList, readAttachment } from '../attachments.ts';
import { operation } from '../operation.ts';
import { openAi, storeImages } from './client.ts';

const binaryPropertyName = text().default('data');
const binaryPropertyOutput = text().default('data');

export const generateImage = operation(
  'Makes images from a prompt.',
  z.object({
    model: locator().default('dall-e-3'),
    prompt: prose().default(''),
    options: options({
      n: number().optional(),
      dalleQuality: text().optional(),
      quality: text().optional(),
      size: text().optional(),
      style: text().optional(),
      returnImageUrls: flag().default(false),
      binaryPropertyOutput,
    }),
  }),
  async (context, { model, prompt, options: given }) => {
    const { returnImageUrls, binaryPropertyOutput: field, dalleQuality, ...rest } = given;
    // The newer models always return the image data, and reject `response_format`.
    const format = model.startsWith('dall-e') ? (returnImageUrls ? 'url' : 'b64_json') : undefined;
    const json = { prompt, model, response_format: format, ...rest, quality: dalleQuality ?? rest.quality };
    return storeImages(context, await openAi.fetchJson(context, '/images/generations', { body: { json } }), field);
  },
);

export const imageQuestion = z.object({
  modelId: locator().default('gpt-4o'),
  text: prose().default('Describe this image.'),
  inputType: z.enum(['url', 'base64']).default('url'),
  imageUrls: text().default('').describe('Separated by commas.'),
  binaryPropertyName,
  simplify: flag().default(true),
  options: options({ detail: z.enum(['auto', 'low', 'high']).default('auto'), maxTokens: number().default(300) }),
});

export function loadImageUrls(context: ItemContext<unknown>, given: z.infer<typeof imageQuestion>): Promise<string[]> {
  if (given.inputType === 'url') return mapList(given.imageUrls, (url) => url);
  return mapList(given.binaryPropertyName, async (name) => asDataUrl(await readAttachment(context, name)));
}

export const analyzeImage = operation('Answers a question about images.', imageQuestion, async (context, given) => {
  const { detail, maxTokens } = given.options;
  const urls = await loadImageUrls(context, given);
  const content = [
    { type: 'text', text: given.text },
    ...urls.map((url) => ({ type: 'image_url', image_url: { url, detail } })),
  ];
  const body = {
    model: given.modelId,
    messages: [{ role: 'user', content }],
    ...tokenLimitOf(given.modelId, maxTokens),
  };
  const answer = await openAi.complete(context, '/chat/completions', body);
  return [{ json: given.simplify ? { content: getPath(answer, 'choices[0].message.content') ?? null } : answer }];
});

export const generateAudio = operation(
  'Speaks a text.',
  z.object({
    model: text().default('tts-1'),
    input: prose().default(''),
    voice: text().default('alloy'),
    options: options({
      response_format: z.enum(['mp3', 'opus', 'aac', 'flac']).default('mp3'),
      speed: number().default(1),
      binaryPropertyOutput,
    }),
  }),
  async (context, { model, input, voice, options: { binaryPropertyOutput: field, ...sound } }) => {
    const { bytes } = await openAi.send(context, '/audio/speech', {
      body: { json: { model, input, voice, ...sound } },
    });
    const format = sound.response_format;
    return [await storeFileItem(context, field, bytes, { fileName: `audio.${format}`, mimeType: `audio/${format}` })];
  },
);

const audioParameters = z.object({
  binaryPropertyName,
  options: options({ language: text().optional(), temperature: number().optional() }),
});

export const transcribe = operation(
  'Writes down a recording.',
  audioParameters,
  (context, { binaryPropertyName: name, options: given }) =>
    upload(context, '/audio/transcriptions', name, { model: 'whisper-1', ...given }),
);

export const translate = operation(
  'Writes down a recording in English.',
  audioParameters,
  (context, { binaryPropertyName: name, options: { temperature } }) =>
    upload(context, '/audio/translations', name, { model: 'whisper-1', temperature }),
);

export const uploadFile = operation(
  'Uploads a file.',
  z.object({ binaryPropertyName, options: options({ purpose: text().default('assistants') }) }),
  (context, given) => upload(context, '/files', given.binaryPropertyName, given.options),
);

export const listFiles = operation(
  'Lists the uploaded files.',
  z.object({ options: options({ purpose: text().default('any') }) }),
  async (context, { options: { purpose } }) => {
    const query = purpose === 'any' ? {} : { purpose };
    return asItems(listAt(await openAi.fetchJson(context, '/files', { method: 'GET', query }), 'data'));
  },
);

export const deleteFile = operation(
  'Deletes an uploaded file.',
  z.object({ fileId: locator() }),
  async (context, { fileId }) => [
    { json: await openAi.fetchJson(context, `/files/${encodeURIComponent(fileId)}`, { method: 'DELETE' }) },
  ],
);

async function upload(context: ItemContext<unknown>, path: string, name: string, fields: object): Promise<Item[]> {
  const given = fileOf(context.item, name);
  // OpenAI detects a recording's format from its file extension.
  const hasExtension = given.fileName?.includes('.') || !given.fileExtension;
  const file = hasExtension ? given : { ...given, fileName: `${given.fileName ?? 'file'}.${given.fileExtension}` };
  const filled = Object.entries(fields).filter(([, value]) => value !== undefined && value !== '');
  const parts: Part[] = [...partsOf(Object.fromEntries(filled)), { name: 'file', file }];
  return [{ json: await openAi.fetchJson(context, path, { body: { parts } }) }];
}
