// Code shared by the models that use OpenAI's protocol.
import type { LanguageModelV4 } from '@ai-sdk/provider';
import { z } from 'zod';
import { isObject } from '../../../workflow/json.ts';
import { dataOf } from '../../credential-data.ts';
import { number } from '../../fields.ts';
import type { Credential } from '../../services.ts';
import { AI_CREDENTIAL_TYPES } from '../credentials.ts';
import type { ModelPlan } from './model.ts';

type KeyType =
  'openAiApi' | 'openRouterApi' | 'groqApi' | 'deepSeekApi' | 'mistralCloudApi' | 'xAiApi' | 'anthropicApi' | 'serpApi';

export interface Endpoint {
  baseURL: string;
  queryParams?: Record<string, string>;
  /** False for a server that refuses `stream_options`. */
  includeUsage?: boolean;
  /** The older endpoint, which continues a text. */
  completes?: boolean;
}

export const samplingOptions = {
  frequencyPenalty: number().optional(),
  presencePenalty: number().optional(),
  temperature: number().optional(),
  topP: number().optional(),
  maxTokens: number().optional().describe('-1 leaves it to the model.'),
  responseFormat: z.enum(['text', 'json_object']).optional(),
  timeout: number().optional().describe('Milliseconds for the answer to begin, and for each silence after that.'),
  maxRetries: number().default(2),
};

type Sampling = Partial<z.infer<z.ZodObject<typeof samplingOptions>>>;

/** n8n writes -1 for "not set". */
export const ifPositive = (value: number | undefined): number | undefined => (value && value > 0 ? value : undefined);

export const urlOf =
  (type: KeyType) =>
  (credential: Credential): Endpoint => ({ baseURL: dataOf(credential, AI_CREDENTIAL_TYPES[type]).url });

/** `body` holds further fields of the request, in the protocol's own names. */
export function compatiblePlan(plan: {
  name: string;
  credential: string;
  endpoint(credential: Credential): Endpoint;
  options: Sampling;
  body?: Record<string, unknown>;
}): ModelPlan {
  const { name, options } = plan;
  const body = { ...bodyOf(options), ...plan.body };
  return {
    name,
    credential: plan.credential,
    timeoutMs: ifPositive(options.timeout),
    maxRetries: options.maxRetries,
    answersJson: body.response_format !== undefined,
    options: { temperature: options.temperature, topP: options.topP, maxOutputTokens: ifPositive(options.maxTokens) },
    connect: ({ credential, transport }) => compatibleModel(name, plan.endpoint(credential), body, transport.fetcher()),
  };
}

export async function compatibleModel(
  name: string,
  { completes, includeUsage = true, ...endpoint }: Endpoint,
  body: Record<string, unknown>,
  fetcher: typeof fetch,
): Promise<LanguageModelV4> {
  const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
  const provider = createOpenAICompatible({
    ...endpoint,
    name: 'model',
    includeUsage,
    fetch: (url, init) =>
      fetcher(url, { ...init, body: JSON.stringify({ ...JSON.parse(String(init?.body), withImageDetail), ...body }) }),
  });
  return completes ? provider.completionModel(name) : provider.chatModel(name);
}

/** The library writes an image's `detail` beside its URL, and OpenAI reads it inside. */
function withImageDetail(_: string, value: unknown): unknown {
  if (!isObject(value) || value.type !== 'image_url' || !isObject(value.image_url)) return value;
  const { detail, ...part } = value;
  return { ...part, image_url: { ...value.image_url, detail } };
}

export function bodyOf({ frequencyPenalty, presencePenalty, responseFormat }: Sampling): Record<string, unknown> {
  return {
    frequency_penalty: frequencyPenalty,
    presence_penalty: presencePenalty,
    response_format: responseFormat === 'json_object' ? { type: responseFormat } : undefined,
  };
}

/** OpenAI's reasoning models refuse `max_tokens`. */
export function tokenLimitOf(model: string, maxTokens: number | undefined): Record<string, number | undefined> {
  const field = /^(o\d|gpt-[5-9])/.test(model) ? 'max_completion_tokens' : 'max_tokens';
  return { max_tokens: undefined, [field]: ifPositive(maxTokens) };
}
