import type { LanguageModelV4, LanguageModelV4CallOptions } from '@ai-sdk/provider';
import { messageOf } from '../../../lib/errors.ts';
import { LIMITS } from '../../../limits.ts';
import { CutError, quoteStart } from '../../../workflow/cut-error.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { NodeDefinition, SupplyContext } from '../../definition.ts';
import type { Credential, Services } from '../../services.ts';
import { describeMessage } from '../messages.ts';
import { withRetries } from '../retries.ts';
import { type AssistantMessage, defineSubNode, type Model, type ModelAnswer, type ModelRequest } from '../supplies.ts';
import { generate, partsOf } from './generate.ts';
import { Transport } from './transport.ts';

export const CHARACTERS_PER_TOKEN = 4;
const QUOTED_CHARACTERS = 500;

/** The settings that a model node derives from its parameters. */
export interface ModelPlan {
  name: string;
  /** The credential type, if the model needs a credential. */
  credential?: string;
  timeoutMs?: number;
  maxRetries?: number;
  answersJson?: boolean;
  /** For a provider that takes no system message once the conversation has begun. */
  systemFirst?: boolean;
  cannotStream?: boolean;
  options?: Omit<LanguageModelV4CallOptions, 'prompt'>;
  connect(link: { credential: Credential; transport: Transport; services: Services }): Promise<LanguageModelV4>;
}

type Outcome = {
  response: { generations: [[{ text: string; generationInfo: JsonObject; parts?: JsonObject[] }]] };
  tokenUsage: { promptTokens: number; completionTokens: number; totalTokens: number };
};

export function defineModel<P>({
  plan,
  ...definition
}: NodeDefinition<P> & { plan(parameters: P): ModelPlan }): NodeDefinition<P> {
  return defineSubNode('ai_languageModel', {
    ...definition,
    make: (context) => modelOf(context, plan(context.parametersWith())),
  });
}

export function estimateTokens(text: string): number {
  return Math.ceil(text.length / CHARACTERS_PER_TOKEN);
}

function modelOf(context: SupplyContext<unknown>, plan: ModelPlan): Model {
  if (plan.name === '') throw new NodeError('no model is chosen.', { field: 'model' });
  return {
    answersJson: plan.answersJson ?? false,
    async ask(request) {
      const lines = request.messages.map(describeMessage);
      const estimatedTokens = estimateTokens(lines.join('') + JSON.stringify(request.tools ?? ''));
      const shown = lines.map((line) => line.slice(0, LIMITS.noteCharacters)).join('\n');
      const input = { messages: [shown], estimatedTokens, options: { model: plan.name } };
      const call = (): Promise<Outcome> => context.record(input, () => ask(context, plan, request, estimatedTokens));
      return answerOf(await withRetries(context, plan.maxRetries ?? 2, call));
    },
  };
}

async function ask(
  context: SupplyContext<unknown>,
  plan: ModelPlan,
  request: ModelRequest,
  tokens: number,
): Promise<Outcome> {
  const { services, signal } = context;
  const credential = plan.credential === undefined ? undefined : await context.credential(plan.credential);
  const transport = new Transport(services, { credential, signal, timeoutMs: plan.timeoutMs, tokens });
  const model = await plan.connect({ credential: credential ?? { id: '', type: '', data: {} }, transport, services });
  const onText = plan.cannotStream ? undefined : request.onText;
  const { content, finishReason, usage } = await generate(model, optionsOf(plan, request), onText).catch((error) => {
    if (transport.failure || error instanceof NodeError) throw transport.failure ?? error;
    const failed = transport.url ? "The model's answer cannot be read" : 'The model cannot take this request';
    const { shown, cutOff } = quoteStart(messageOf(error), QUOTED_CHARACTERS);
    throw new CutError(`${failed}: ${shown}`, cutOff);
  });
  const parts = partsOf(content);
  const text = content.map((part) => (part.type === 'text' ? part.text : '')).join('');
  if (plan.cannotStream && text) request.onText?.(text);
  const promptTokens = usage.inputTokens.total ?? tokens;
  const completionTokens = usage.outputTokens.total ?? estimateTokens(text);
  const totalTokens = promptTokens + completionTokens;
  if (transport.url) await services.settleTokens({ url: transport.url, credential }, totalTokens - tokens);
  const callsTools = parts.some(({ type }) => type === 'tool-call');
  if (finishReason.unified === 'content-filter' && !text && !callsTools) {
    throw new NodeError(`The model's filter held its answer back (${finishReason.raw}).`);
  }
  const generationInfo = { finish_reason: finishReason.raw ?? finishReason.unified };
  return {
    response: { generations: [[{ text, generationInfo, ...(callsTools && { parts }) }]] },
    tokenUsage: { promptTokens, completionTokens, totalTokens },
  };
}

function optionsOf(plan: ModelPlan, { messages, tools = [], mustUseTool }: ModelRequest): LanguageModelV4CallOptions {
  const rank = ({ role }: { role: string }): number => (plan.systemFirst && role !== 'system' ? 1 : 0);
  return {
    ...plan.options,
    prompt: messages.toSorted((a, b) => rank(a) - rank(b)),
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, schema }) => ({
        type: 'function',
        name,
        description,
        inputSchema: schema,
      })),
      toolChoice: mustUseTool ? { type: 'required' } : undefined,
    }),
  };
}

function answerOf({ response }: Outcome): ModelAnswer {
  const [[{ text, parts = [{ type: 'text', text }] }]] = response.generations;
  const content = parts as unknown as AssistantMessage['content'];
  return {
    text,
    toolCalls: content.filter((part) => part.type === 'tool-call'),
    message: { role: 'assistant', content },
  };
}
