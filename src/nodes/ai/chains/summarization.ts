import { z } from 'zod';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { asObject, type JsonObject } from '../../../workflow/json.ts';
import type { ItemContext } from '../../definition.ts';
import { number, options, text } from '../../fields.ts';
import { readEncodingField } from '../../file-text.ts';
import { fileOf } from '../../files.ts';
import { readFileTexts, textsIn } from '../documents/read.ts';
import { splitterOf } from '../documents/split.ts';
import { batching, pauseBeforeBatch, prose } from '../fields.ts';
import { fillTemplate, userMessageOf } from '../messages.ts';
import { estimateTokens } from '../models/model.ts';
import { aiType, defineRootNode, loadOneSupplied, type Model } from '../supplies.ts';

/** As in n8n, map_reduce skips the map step for a text with fewer tokens than this. */
const TOKENS_IN_ONE_STEP = 3000;
const SUMMARIZE = 'Sum up the text below in a few sentences.\n\n{text}';
const REFINE = `This sums up the first part of a text:\n\n{existing_answer}\n\nThe text goes on:\n\n{text}\n\nSum up all of it so far in a few sentences.`;

const method = z.strictObject({
  summarizationMethod: z.enum(['map_reduce', 'refine', 'stuff']).default('map_reduce'),
  combineMapPrompt: prose().default(SUMMARIZE).describe('For each chunk of a long text in map_reduce.'),
  prompt: prose().default(SUMMARIZE).describe('For the last step of map_reduce, and for stuff.'),
  refineQuestionPrompt: prose().default(SUMMARIZE).describe('For the first chunk in refine.'),
  refinePrompt: prose().default(REFINE).describe('For each further chunk in refine.'),
});

const parameters = z.object({
  operationMode: z.enum(['nodeInputJson', 'nodeInputBinary', 'documentLoader']).default('nodeInputJson'),
  chunkingMode: z.enum(['simple', 'advanced']).default('simple').describe('"advanced" uses a connected text splitter.'),
  chunkSize: number(z.int()).default(1000),
  chunkOverlap: number(z.int()).default(200),
  options: options({
    binaryDataKey: text().default('data'),
    encoding: readEncodingField,
    summarizationMethodAndPrompts: options({ values: method.prefault({}) }),
    batching,
  }),
});

export const summarizationChain = defineRootNode({
  type: aiType('chainSummarization'),
  versions: [1, 2, 2.1],
  title: 'Summarization Chain',
  summary: 'Has a model sum up the texts of each item, chunk by chunk.',
  parameters,
  upgrade({ parameters: saved, version }): JsonObject {
    if (version >= 2) return saved;
    const values = { summarizationMethod: saved.type ?? 'map_reduce', ...asObject(saved.options) };
    return { operationMode: 'documentLoader', options: { summarizationMethodAndPrompts: { values } } };
  },
  needs: ({ parameters: { operationMode, chunkingMode } }) => [
    'ai_languageModel',
    ...(operationMode === 'documentLoader' ? ['ai_document'] : chunkingMode === 'advanced' ? ['ai_textSplitter'] : []),
  ],
  async each(context) {
    const given = context.parameters.options;
    const { values } = given.summarizationMethodAndPrompts;
    await pauseBeforeBatch(context, given.batching);
    const chunks = await loadChunks(context);
    if (chunks.length === 0) throw new NodeError('The item holds no text to sum up.');
    if (chunks.length > LIMITS.summarizedChunks) {
      throw new NodeError(`the text makes ${chunks.length} chunks, and the limit is ${LIMITS.summarizedChunks}.`, {
        field: 'chunkSize',
        description: 'Make the chunks larger.',
      });
    }
    const summary = await summarize(await loadOneSupplied(context, 'ai_languageModel'), chunks, values);
    const field = values.summarizationMethod === 'refine' ? 'output_text' : 'text';
    return { json: { [context.version >= 2.1 ? 'output' : 'response']: { [field]: summary } } };
  },
});

async function loadChunks(context: ItemContext<z.infer<typeof parameters>>): Promise<string[]> {
  const { operationMode, chunkingMode, chunkSize, chunkOverlap, options: given } = context.parameters;
  if (operationMode === 'documentLoader') return (await loadOneSupplied(context, 'ai_document'))();
  const split =
    chunkingMode === 'simple' ? splitterOf(chunkSize, chunkOverlap) : await loadOneSupplied(context, 'ai_textSplitter');
  const { item, services, scope } = context;
  const texts =
    operationMode === 'nodeInputJson'
      ? textsIn(item.json)
      : await readFileTexts(fileOf(item, given.binaryDataKey), services.files, {
          encoding: given.encoding,
          warn: scope.warn,
        });
  return split(texts.join('\n\n'));
}

async function summarize(model: Model, chunks: string[], prompts: z.infer<typeof method>): Promise<string> {
  const ask = async (template: string, values: Record<string, string>): Promise<string> =>
    (await model.ask({ messages: [userMessageOf(fillTemplate(template, values))] })).text;
  if (prompts.summarizationMethod === 'refine') {
    let summary = '';
    for (const [index, text] of chunks.entries()) {
      summary = await ask(index === 0 ? prompts.refineQuestionPrompt : prompts.refinePrompt, {
        text,
        existing_answer: summary,
      });
    }
    return summary;
  }
  const whole = chunks.join('\n\n');
  if (prompts.summarizationMethod === 'stuff' || estimateTokens(whole) < TOKENS_IN_ONE_STEP) {
    return ask(prompts.prompt, { text: whole });
  }
  const parts: string[] = [];
  for (const text of chunks) parts.push(await ask(prompts.combineMapPrompt, { text }));
  return ask(prompts.prompt, { text: parts.join('\n\n') });
}
