// The operations of version 2, which call the Responses API.

import { z } from 'zod';
import { jsonIn } from '../../../../formats/json.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import type { ItemContext } from '../../../definition.ts';
import { flag, text } from '../../../fields.ts';
import { readEncodingField } from '../../../file-text.ts';
import { prose } from '../../fields.ts';
import { parseArguments } from '../../tools/arguments.ts';
import { listAt } from '../answers.ts';
import { asDataUrl, readAttachment } from '../attachments.ts';
import { modelField, operation } from '../operation.ts';
import { answerWithTools } from '../tool-rounds.ts';
import { ASK_FOR_JSON, openAi } from './client.ts';
import { imageQuestion, loadImageUrls } from './media.ts';
import { builtInTools, builtInToolsOf, responseOptions, settingsOf } from './response-options.ts';
import { asFunction } from './text.ts';

const origin = z.enum(['url', 'fileId', 'base64']).default('url');

const message = z.object({
  type: z.enum(['text', 'image', 'file']).default('text'),
  role: z.enum(['user', 'assistant', 'system']).default('user'),
  content: prose().default(''),
  imageType: origin,
  imageUrl: text().default(''),
  imageDetail: z.enum(['auto', 'low', 'high']).default('auto'),
  fileType: origin,
  fileUrl: text().default(''),
  fileId: text().default(''),
  fileName: text().default(''),
  encoding: readEncodingField,
  binaryPropertyName: text().default('data'),
});

export const respond = operation(
  "Messages a model, which may use tools, also OpenAI's own. Gives `output`.",
  z.object({
    modelId: modelField,
    responses: z.object({ values: z.array(message).default([]) }).prefault({}),
    simplify: flag().default(true),
    builtInTools,
    options: responseOptions,
  }),
  async (context, given) => {
    const format = given.options.textFormat?.textOptions?.type ?? '';
    let input: JsonObject[] = format === 'json_object' ? [ASK_FOR_JSON] : [];
    for (const written of given.responses.values) {
      input.push({
        role: written.role,
        content: written.type === 'text' ? written.content : [await loadPart(context, written)],
      });
    }
    const answer = await answerWithTools(context, given.options.maxToolsIterations, {
      ask(own) {
        const functions = own.map((tool) => ({ type: 'function', ...asFunction(tool), strict: false }));
        const tools = [...builtInToolsOf(given.builtInTools), ...functions];
        const body = { model: given.modelId, input, ...settingsOf(given.options), ...(tools.length > 0 && { tools }) };
        return openAi.complete(context, '/responses', body);
      },
      callsIn: (asked) =>
        listAt(asked, 'output')
          .filter(({ type }) => type === 'function_call')
          .map((call) => ({
            id: String(call.call_id),
            name: String(call.name),
            input: parseArguments(String(call.arguments ?? '')),
          })),
      addResults(asked, results) {
        const outputs = results.map(({ id = '', observation }) => ({
          type: 'function_call_output',
          call_id: id,
          output: observation,
        }));
        // With a conversation id, OpenAI has already stored the earlier input and output.
        input = given.options.conversationId ? outputs : [...input, ...listAt(asked, 'output'), ...outputs];
      },
    });
    const output = listAt(answer, 'output').map((entry) => (format.startsWith('json') ? withParsedText(entry) : entry));
    return [
      { json: given.simplify ? { output: output.filter(({ type }) => type === 'message') } : { ...answer, output } },
    ];
  },
);

export const analyzeImage = operation('Answers a question about images.', imageQuestion, async (context, given) => {
  const { detail, maxTokens } = given.options;
  const images = (await loadImageUrls(context, given)).map((url) => ({ type: 'input_image', detail, image_url: url }));
  const input = [{ role: 'user', content: [{ type: 'input_text', text: given.text }, ...images] }];
  const answer = await openAi.complete(context, '/responses', {
    model: given.modelId,
    input,
    max_output_tokens: maxTokens,
  });
  // n8n's item is the list itself, which workflows read as `$json[0]`.
  return [{ json: given.simplify ? Object.fromEntries(listAt(answer, 'output').entries()) : answer }];
});

async function loadPart(context: ItemContext<unknown>, written: z.infer<typeof message>): Promise<JsonObject> {
  const isImage = written.type === 'image';
  const part: JsonObject = isImage ? { type: 'input_image', detail: written.imageDetail } : { type: 'input_file' };
  const from = isImage ? written.imageType : written.fileType;
  if (from === 'fileId') return { ...part, file_id: written.fileId };
  if (from === 'url')
    return isImage ? { ...part, image_url: written.imageUrl } : { ...part, file_url: written.fileUrl };
  const data = asDataUrl(await readAttachment(context, written.binaryPropertyName, written.encoding));
  return isImage ? { ...part, image_url: data } : { ...part, filename: written.fileName, file_data: data };
}

function withParsedText(entry: JsonObject): JsonObject {
  if (entry.type !== 'message') return entry;
  const parsed = (part: JsonObject): JsonObject =>
    typeof part.text === 'string' ? { ...part, text: jsonIn(part.text) ?? part.text } : part;
  return { ...entry, content: listAt(entry, 'content').map(parsed) };
}
