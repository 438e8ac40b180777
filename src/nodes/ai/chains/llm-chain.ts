import type { LanguageModelV4FilePart } from '@ai-sdk/provider';
import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import { isObject, type Json } from '../../../workflow/json.ts';
import type { ItemContext } from '../../definition.ts';
import { flag, text } from '../../fields.ts';
import { fileOf } from '../../files.ts';
import {
  batching,
  pauseBeforeBatch,
  promptFields,
  promptOf,
  prose,
  warnOfNoPrompt,
  withPromptType,
} from '../fields.ts';
import { asMessage, readFilePart, userMessageOf } from '../messages.ts';
import { loadModel } from '../models/fallback.ts';
import { jsonOfAnswer } from '../parsers/structured.ts';
import { aiType, defineRootNode, loadAllSupplied, type Message } from '../supplies.ts';

const ROLES = {
  SystemMessagePromptTemplate: 'system',
  HumanMessagePromptTemplate: 'user',
  AIMessagePromptTemplate: 'assistant',
} as const;
const FIRST_PROMPT_FIELDS: Record<number, string> = {
  1: 'input',
  1.1: 'chat_input',
  1.2: 'chat_input',
  1.3: 'chatInput',
};

const message = z.object({
  type: z
    .enum(['SystemMessagePromptTemplate', 'HumanMessagePromptTemplate', 'AIMessagePromptTemplate'])
    .default('SystemMessagePromptTemplate'),
  messageType: z.enum(['text', 'imageBinary', 'imageUrl']).default('text'),
  message: prose().default(''),
  binaryImageDataKey: text().default('data'),
  imageUrl: text().default(''),
  imageDetail: z.enum(['auto', 'low', 'high']).default('auto'),
});

const parameters = z.object({
  ...promptFields,
  hasOutputParser: flag().default(false),
  needsFallback: flag().default(false).describe('A second model takes over when the first fails.'),
  messages: z.object({ messageValues: z.array(message).default([]) }).prefault({}),
  batching,
});

type Context = ItemContext<z.infer<typeof parameters>>;

export const llmChain = defineRootNode({
  type: aiType('chainLlm'),
  versions: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9],
  title: 'Basic LLM Chain',
  summary: 'Asks a model once for each item. Gives `text`, or what an output parser makes of it.',
  parameters,
  upgrade({ parameters: { prompt, ...saved }, version }) {
    const field = FIRST_PROMPT_FIELDS[version];
    return field ? { ...withPromptType(saved, prompt, field), hasOutputParser: true } : saved;
  },
  warn: warnOfNoPrompt,
  needs: () => ['ai_languageModel'],
  accepts: ['ai_outputParser'],
  async each(context) {
    const given = context.parameters;
    await pauseBeforeBatch(context, given.batching);
    const model = await loadModel(context, given.needsFallback);
    const [parser] = given.hasOutputParser ? await loadAllSupplied(context, 'ai_outputParser') : [];
    const prompt = [promptOf(context.item.json, given), parser?.instructions].filter(Boolean).join('\n\n');
    const earlier = await Promise.all(given.messages.messageValues.map((written) => loadMessages(context, written)));
    const answer = await model.ask({ messages: [...earlier.flat(), userMessageOf(prompt)] });
    if (parser) return itemsOf(await parser.parse(answer.text));
    return itemsOf(model.answersJson && context.version >= 1.6 ? jsonOfAnswer(answer.text) : answer.text);
  },
});

async function loadMessages({ item, services }: Context, written: z.infer<typeof message>): Promise<Message[]> {
  const { messageType, binaryImageDataKey, imageUrl, imageDetail } = written;
  const role = ROLES[written.type];
  if (role !== 'user' || messageType === 'text')
    return written.message ? [asMessage({ role, text: written.message })] : [];
  const image =
    messageType === 'imageUrl'
      ? imageAt(imageUrl)
      : await readFilePart(fileOf(item, binaryImageDataKey), services.files);
  if (imageDetail === 'auto') return [{ role, content: [image] }];
  return [{ role, content: [{ ...image, providerOptions: { openaiCompatible: { detail: imageDetail } } }] }];
}

function imageAt(url: string): LanguageModelV4FilePart {
  const [head, mediaType] = /^data:([^;,]+);base64,/.exec(url) ?? [];
  if (head && mediaType) return { type: 'file', mediaType, data: { type: 'data', data: url.slice(head.length) } };
  if (!URL.canParse(url))
    throw new NodeError(`expected a URL, got ${JSON.stringify(url.slice(0, 80))}.`, { field: 'imageUrl' });
  const extension = /\.(png|gif|webp)$/i.exec(new URL(url).pathname)?.[1]?.toLowerCase() ?? 'jpeg';
  return { type: 'file', mediaType: `image/${extension}`, data: { type: 'url', url: new URL(url) } };
}

function itemsOf(result: Json): Item[] {
  return [result].flat().map((entry) => {
    if (typeof entry === 'string') return { json: { text: entry.trim() } };
    return { json: isObject(entry) ? entry : { data: entry } };
  });
}
