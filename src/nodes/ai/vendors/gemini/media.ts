// The operations that read or make images, sound, video and documents.
import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import type { Item } from '../../../../workflow/items.ts';
import { isObject, type JsonObject } from '../../../../workflow/json.ts';
import type { ItemContext } from '../../../definition.ts';
import { number, options, text } from '../../../fields.ts';
import { prose } from '../../fields.ts';
import { asItems, joinedText, listAt, storeFileItem } from '../answers.ts';
import { type Attachment, downloadAttachment, loadFiles, readAttachment } from '../attachments.ts';
import { modelField, type Operation, operation } from '../operation.ts';
import { aboutFiles, type FileKind, type Question } from '../question.ts';
import { candidatesOf, gemini, pathOf } from './client.ts';

type Context = ItemContext<unknown>;

/** Gemini reads these by itself: YouTube's videos, and files that were uploaded to it. */
const KNOWN_TO_GEMINI = /^https:\/\/(?:(?:\w+\.)?youtube\.com|youtu\.be|generativelanguage\.googleapis\.com)\//;

const inline = ({ mimeType, base64 }: Attachment): JsonObject => ({ inlineData: { mimeType, data: base64 } });

export function analysisOf(kind: FileKind): Operation {
  const parameters = z.object({
    text: prose().default(`Describe this ${kind}.`),
    options: options({ maxOutputTokens: number().optional() }),
  });
  return aboutFiles(
    { kind, summary: `Answers a question about ${kind} files.`, parameters },
    (context, question, own) => answerAbout(context, question, own.text, own.options),
  );
}

export const transcribe = aboutFiles(
  {
    kind: 'audio',
    summary: 'Writes down a recording.',
    parameters: z.object({ options: options({ startTime: text().optional(), endTime: text().optional() }) }),
  },
  (context, question, { options: { startTime, endTime } }) => {
    const span = [startTime && ` from ${startTime}`, endTime && ` up to ${endTime}`].join('');
    return answerAbout(context, question, `Write down what is said${span}, and nothing else.`);
  },
);

export const generateImage = operation(
  'Makes images from a prompt.',
  z.object({
    modelId: modelField,
    prompt: prose().default(''),
    options: options({
      sampleCount: number().default(1).describe('For Imagen.'),
      binaryPropertyOutput: text().default('data'),
    }),
  }),
  async (context, { modelId, prompt, options: { sampleCount, binaryPropertyOutput } }) => {
    if (!modelId.includes('imagen')) return drawImages(context, modelId, [{ text: prompt }], binaryPropertyOutput);
    const json = { instances: [{ prompt }], parameters: { sampleCount } };
    const answer = await gemini.fetchJson(context, pathOf(modelId, 'predict'), { body: { json } });
    const predictions = listAt(answer, 'predictions');
    const images = predictions.map(({ bytesBase64Encoded: data = null, mimeType = null }) => ({ data, mimeType }));
    return storeImages(context, images, binaryPropertyOutput, predictions[0]?.raiFilteredReason);
  },
);

export const editImage = operation(
  'Changes images as a prompt says.',
  z.object({
    modelId: modelField,
    prompt: prose().default(''),
    images: z
      .object({ values: z.array(z.object({ binaryPropertyName: text().default('data') })).prefault([{}]) })
      .prefault({}),
    options: options({ binaryPropertyOutput: text().default('edited') }),
  }),
  async (context, { modelId, prompt, images, options: { binaryPropertyOutput } }) => {
    const given = await Promise.all(
      images.values.map(({ binaryPropertyName }) => readAttachment(context, binaryPropertyName)),
    );
    return drawImages(context, modelId, [...given.map(inline), { text: prompt }], binaryPropertyOutput);
  },
);

async function answerAbout(
  context: Context,
  question: Question,
  prompt: string,
  generationConfig = {},
): Promise<Item[]> {
  const files = await loadFiles(context, question, {
    ofFile: inline,
    ofUrl: async (url) =>
      KNOWN_TO_GEMINI.test(url)
        ? { fileData: { fileUri: url } }
        : inline(await downloadAttachment(context, url, question.encoding)),
  });
  const contents = [{ role: 'user', parts: [...files, { text: prompt }] }];
  const answer = await gemini.complete(context, pathOf(question.modelId), { contents, generationConfig });
  const candidates = candidatesOf(answer);
  return asItems(question.simplify ? candidates : [answer]);
}

async function drawImages(context: Context, model: string, prompt: JsonObject[], field: string): Promise<Item[]> {
  const json = {
    contents: [{ role: 'user', parts: prompt }],
    generationConfig: { responseModalities: ['IMAGE', 'TEXT'] },
  };
  const [candidate] = candidatesOf(await gemini.fetchJson(context, pathOf(model), { body: { json } }));
  const parts = listAt(candidate, 'content.parts');
  const images = parts.flatMap(({ inlineData }) => (isObject(inlineData) ? [inlineData] : []));
  return storeImages(context, images, field, joinedText(parts) || candidate?.finishReason);
}

async function storeImages(context: Context, images: JsonObject[], field: string, reason: unknown): Promise<Item[]> {
  const made = images.filter(({ data }) => typeof data === 'string');
  if (made.length === 0) throw new NodeError(`Gemini made no image (${reason ?? 'it names no reason'}).`);
  return Promise.all(
    made.map(({ data, mimeType }) => {
      const type = String(mimeType ?? 'image/png');
      return storeFileItem(context, field, Buffer.from(String(data), 'base64'), {
        fileName: type.replace('/', '.'),
        mimeType: type,
      });
    }),
  );
}
