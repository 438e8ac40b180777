import { z } from 'zod';
import { asObject, type JsonObject } from '../../../workflow/json.ts';
import { flag, number, options, text } from '../../fields.ts';
import { readEncodingField } from '../../file-text.ts';
import { namesIn, prose } from '../fields.ts';
import { anthropicUrlOf } from '../models/anthropic.ts';
import { aiType, defineRootNode } from '../supplies.ts';
import { joinedText, listAt } from './answers.ts';
import { type Attachment, downloadAttachment, loadFiles } from './attachments.ts';
import { VendorClient } from './client.ts';
import { byOperation, modelField, type Operation, operation } from './operation.ts';
import { aboutFiles, fileList, inputType, urlList } from './question.ts';
import { answerWithTools, maxToolsIterations } from './tool-rounds.ts';

const anthropic = new VendorClient({
  credential: 'anthropicApi',
  urlOf: anthropicUrlOf,
  headers: { 'anthropic-version': '2023-06-01' },
  usage: {
    prompt: ['usage.input_tokens', 'usage.cache_creation_input_tokens', 'usage.cache_read_input_tokens'],
    completion: ['usage.output_tokens'],
  },
});

const maxTokens = number().default(1024);
const written = z.object({ role: z.enum(['user', 'assistant']).default('user'), content: prose().default('') });

const messageOptions = options({
  system: prose().optional(),
  includeMergedResponse: flag().default(false).describe('Adds the whole text as `merged_response`.'),
  codeExecution: z.literal(false).optional(),
  webSearch: flag().default(false),
  maxUses: number().optional(),
  allowedDomains: text().default(''),
  blockedDomains: text().default(''),
  maxTokens,
  temperature: number().optional(),
  topP: number().optional(),
  topK: number().optional(),
  maxToolsIterations,
});

const message = operation(
  'Messages a model, which may use tools and search the web.',
  z.object({
    modelId: modelField,
    messages: z.object({ values: z.array(written).default([]) }).prefault({}),
    addAttachments: flag().default(false),
    attachmentsInputType: inputType,
    attachmentsUrls: urlList,
    binaryPropertyName: fileList,
    encoding: readEncodingField,
    simplify: flag().default(true),
    options: messageOptions,
  }),
  async (context, given) => {
    const { system, maxTokens: max_tokens, temperature, topP: top_p, topK: top_k } = given.options;
    const messages: JsonObject[] = [...given.messages.values];
    if (given.addAttachments) {
      const sources = { ...given, inputType: given.attachmentsInputType, urls: given.attachmentsUrls };
      const ofUrl = async (url: string): Promise<JsonObject> =>
        blockOf(await downloadAttachment(context, url, given.encoding));
      messages.push({ role: 'user', content: await loadFiles(context, sources, { ofFile: blockOf, ofUrl }) });
    }
    const body = { model: given.modelId, messages, system: system || undefined, max_tokens, temperature, top_p, top_k };
    const answer = await answerWithTools(context, given.options.maxToolsIterations, {
      ask(own) {
        const described = own.map(({ name, description, schema }) => ({ name, description, input_schema: schema }));
        const tools = [...described, ...searchToolOf(given.options)];
        return anthropic.complete(context, '/messages', { ...body, ...(tools.length > 0 && { tools }) });
      },
      callsIn: (asked) =>
        listAt(asked, 'content')
          .filter(({ type }) => type === 'tool_use')
          .map(({ id, name, input }) => ({ id: String(id), name: String(name), input: asObject(input) })),
      isPaused: (asked) => asked.stop_reason === 'pause_turn',
      addResults(asked, results) {
        const content = results.map(({ id = '', observation }) => ({
          type: 'tool_result',
          tool_use_id: id,
          content: observation,
        }));
        messages.push({ role: 'assistant', content: listAt(asked, 'content') });
        if (content.length > 0) messages.push({ role: 'user', content });
      },
    });
    const content = listAt(answer, 'content');
    const merged = given.options.includeMergedResponse && { merged_response: joinedText(content) };
    return [{ json: { ...(given.simplify ? { content } : answer), ...merged } }];
  },
);

export const anthropicNode = defineRootNode({
  type: aiType('anthropic'),
  versions: [1],
  title: 'Anthropic',
  summary: 'Messages a model, and reads images and documents.',
  ...byOperation({
    text: { message },
    image: { analyze: analysisOf('image') },
    document: { analyze: analysisOf('document') },
  }),
  credentials: () => ['anthropicApi'],
  accepts: ['ai_tool'],
});

function analysisOf(kind: 'document' | 'image'): Operation {
  const parameters = z.object({ text: prose().default(`Describe this ${kind}.`), options: options({ maxTokens }) });
  return aboutFiles(
    { kind, summary: `Answers a question about ${kind} files.`, parameters },
    async (context, question, own) => {
      const ofUrl = (url: string): JsonObject => ({ type: kind, source: { type: 'url', url } });
      const content = [
        ...(await loadFiles(context, question, { ofFile: blockOf, ofUrl })),
        { type: 'text', text: own.text },
      ];
      const body = {
        model: question.modelId,
        max_tokens: own.options.maxTokens,
        messages: [{ role: 'user', content }],
      };
      const answer = await anthropic.complete(context, '/messages', body);
      return [{ json: question.simplify ? { content: listAt(answer, 'content') } : answer }];
    },
  );
}

/** Anthropic takes only images and PDF in base64. */
function blockOf({ mimeType, base64 }: Attachment): JsonObject {
  if (mimeType.startsWith('text/')) {
    return {
      type: 'document',
      source: { type: 'text', media_type: 'text/plain', data: Buffer.from(base64, 'base64').toString() },
    };
  }
  const type = mimeType.startsWith('image/') ? 'image' : 'document';
  return { type, source: { type: 'base64', media_type: mimeType, data: base64 } };
}

function searchToolOf({
  webSearch,
  maxUses,
  allowedDomains,
  blockedDomains,
}: z.infer<typeof messageOptions>): object[] {
  if (!webSearch) return [];
  const [allowed, blocked] = [allowedDomains, blockedDomains].map((list) => (list.trim() ? namesIn(list) : undefined));
  return [
    {
      type: 'web_search_20250305',
      name: 'web_search',
      max_uses: maxUses,
      allowed_domains: allowed,
      blocked_domains: blocked,
    },
  ];
}
