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
import { asItems, fileItem, listAt } from '../answers.ts';
import { asDataUrl, attachmentIn, forEachIn } from '../attachments.ts';
import { operation } from '../operation.ts';
import { imagesOf, openAi } from './client.ts';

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
    // The newer models always answer with the image itself, and refuse to be told so.
    const format = model.startsWith('dall-e') ? (returnImageUrls ? 'url' : 'b64_json') : undefined;
    const json = { prompt, model, response_format: format, ...rest, quality: dalleQuality ?? rest.quality };
    return imagesOf(context, await openAi.objectFrom(context, '/images/generations', { body: { json } }), field);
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

export function imageUrlsOf(context: ItemContext<unknown>, given: z.infer<typeof imageQuestion>): Promise<string[]> {
  if (given.inputType === 'url') return forEachIn(given.imageUrls, (url) => url);
  return forEachIn(given.binaryPropertyName, async (name) => asDataUrl(await attachmentIn(context, name)));
}

export const analyzeImage = operation('Answers a question about images.', imageQuestion, async (context, given) => {
  const { detail, maxTokens } = given.options;
  const urls = await imageUrlsOf(context, given);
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
    return [await fileItem(context, field, bytes, { fileName: `audio.${format}`, mimeType: `audio/${format}` })];
  },
);

const listening = z.object({
  binaryPropertyName,
  options: options({ language: text().optional(), temperature: number().optional() }),
});

export const transcribe = operation(
  'Writes down a recording.',
  listening,
  (context, { binaryPropertyName: name, options: given }) =>
    upload(context, '/audio/transcriptions', name, { model: 'whisper-1', ...given }),
);

export const translate = operation(
  'Writes down a recording in English.',
  listening,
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
    return asItems(listAt(await openAi.objectFrom(context, '/files', { method: 'GET', query }), 'data'));
  },
);

export const deleteFile = operation(
  'Deletes an uploaded file.',
  z.object({ fileId: locator() }),
  async (context, { fileId }) => [
    { json: await openAi.objectFrom(context, `/files/${encodeURIComponent(fileId)}`, { method: 'DELETE' }) },
  ],
);

async function upload(context: ItemContext<unknown>, path: string, name: string, fields: object): Promise<Item[]> {
  const given = fileOf(context.item, name);
  // OpenAI tells a recording's format by the ending of its name.
  const hasEnding = given.fileName?.includes('.') || !given.fileExtension;
  const file = hasEnding ? given : { ...given, fileName: `${given.fileName ?? 'file'}.${given.fileExtension}` };
  const filled = Object.entries(fields).filter(([, value]) => value !== undefined && value !== '');
  const parts: Part[] = [...partsOf(Object.fromEntries(filled)), { name: 'file', file }];
  return [{ json: await openAi.objectFrom(context, path, { body: { parts } }) }];
}
