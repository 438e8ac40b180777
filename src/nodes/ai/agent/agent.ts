import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { ItemContext } from '../../definition.ts';
import { decodeFile } from '../../file-text.ts';
import { streamFor } from '../../webhook/streaming.ts';
import { pauseBeforeBatch, promptOf, warnOfNoPrompt } from '../fields.ts';
import { asMessage, readFilePart, readWhole, userMessageOf } from '../messages.ts';
import { loadModel } from '../models/fallback.ts';
import { estimateTokens } from '../models/model.ts';
import { aiType, type ChatMessage, defineRootNode, loadAllSupplied, type Message } from '../supplies.ts';
import { runAgent } from './loop.ts';
import { type AgentParameters, agentParameters, refuseAgent, upgradeAgent } from './parameters.ts';
import { loadTools } from './tools.ts';

/** Existing workflows compare the output with this exact text. */
const STOPPED = 'Agent stopped due to max iterations.';

export const agent = defineRootNode({
  type: aiType('agent'),
  versions: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2, 2.1, 2.2, 3, 3.1],
  title: 'AI Agent',
  summary: 'Has a model answer a prompt for each item, with tools and a memory. Gives `output`.',
  parameters: agentParameters,
  upgrade: upgradeAgent,
  refuse: refuseAgent,
  warn: warnOfNoPrompt,
  needs: () => ['ai_languageModel'],
  accepts: ['ai_memory', 'ai_tool', 'ai_outputParser'],
  each: answer,
});

async function answer(context: ItemContext<AgentParameters>): Promise<Item> {
  const { parameters, item, version } = context;
  const { options } = parameters;
  await pauseBeforeBatch(context, options.batching, 1);
  const prompt = promptOf(item.json, parameters);
  const [memory] = await loadAllSupplied(context, 'ai_memory');
  const [parser] = parameters.hasOutputParser ? await loadAllSupplied(context, 'ai_outputParser') : [];
  const earlier = trimToTokens((await memory?.load()) ?? [], options.maxTokensFromMemory);
  const stream = options.enableStreaming && !parser ? streamFor(context, context.itemIndex) : undefined;

  const { output, steps } = await runAgent({
    model: await loadModel(context, parameters.needsFallback),
    tools: await loadTools(context),
    parser,
    systemMessage: options.systemMessage ?? '',
    conversation: [
      ...earlier.filter(({ text }) => text !== '').map(asMessage),
      await loadPromptWithFiles(context, prompt),
    ],
    maxIterations: options.maxIterations,
    beginsWithTool: options.forceToolCallOnFirstIteration,
    onText: stream?.write,
  });
  if (output === undefined && version >= 3) {
    throw new NodeError(`the agent had no answer after ${options.maxIterations} iterations.`, {
      field: 'options.maxIterations',
      description: "Raise it, or look at the tools' runs for one that keeps failing.",
    });
  }
  stream?.end();
  const reply = output === undefined ? STOPPED : output;
  await memory?.add([
    { role: 'user', text: prompt },
    { role: 'assistant', text: typeof reply === 'string' ? reply : JSON.stringify(reply) },
  ]);
  return { json: { output: reply, ...(options.returnIntermediateSteps && { intermediateSteps: steps }) } };
}

async function loadPromptWithFiles(
  { item, parameters, services, scope }: ItemContext<AgentParameters>,
  prompt: string,
): Promise<Message> {
  const { passthroughBinaryImages, passthroughBinaryPdfs, encoding } = parameters.options;
  const files = Object.values(item.binary ?? {});
  const shown = files.filter(({ mimeType }) =>
    mimeType === 'application/pdf' ? passthroughBinaryPdfs : passthroughBinaryImages && mimeType.startsWith('image/'),
  );
  const texts = files
    .filter(({ mimeType }) => passthroughBinaryImages && mimeType.startsWith('text/'))
    .map(async (file) => {
      const content = await decodeFile(await readWhole(file, services.files), file, { encoding, warn: scope.warn });
      return `The file ${file.fileName ?? ''} says:\n${content}`;
    });
  const parts = await Promise.all(shown.map((file) => readFilePart(file, services.files)));
  return userMessageOf([prompt, ...(await Promise.all(texts))].join('\n\n'), parts);
}

function trimToTokens(messages: ChatMessage[], maxTokens: number): ChatMessage[] {
  if (maxTokens <= 0) return messages;
  let tokens = 0;
  const tooOld = messages.findLastIndex(({ text }) => {
    tokens += estimateTokens(text);
    return tokens > maxTokens;
  });
  return messages.slice(tooOld + 1);
}
