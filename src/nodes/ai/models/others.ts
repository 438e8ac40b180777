// The other vendors that speak OpenAI's protocol.
import { z } from 'zod';
import { dataOf } from '../../credential-data.ts';
import { flag, ignored, locator, number, options, text } from '../../fields.ts';
import { AI_CREDENTIAL_TYPES } from '../credentials.ts';
import { aiType } from '../supplies.ts';
import { compatiblePlan, samplingOptions, urlOf } from './compatible.ts';
import { defineModel } from './model.ts';

const { temperature, topP, maxTokens, maxRetries, frequencyPenalty, presencePenalty } = samplingOptions;

const names = (list: string | undefined): string[] | undefined => list?.match(/[^,\s]+/g) ?? undefined;

export const openRouterChatModel = defineModel({
  type: aiType('lmChatOpenRouter'),
  versions: [1],
  title: 'OpenRouter Chat Model',
  summary: 'A model that OpenRouter serves.',
  parameters: z.object({
    model: locator().default('openai/gpt-4.1-mini'),
    options: options({
      ...samplingOptions,
      providerRouting: z
        .strictObject({
          order: text().optional(),
          only: text().optional(),
          ignore: text().optional(),
          allowFallbacks: flag().optional(),
          requireParameters: flag().optional(),
          dataCollection: z.enum(['allow', 'deny']).optional(),
          zdr: flag().optional(),
          sort: z.enum(['', 'price', 'throughput', 'latency']).optional(),
        })
        .optional(),
    }),
  }),
  credentials: () => ['openRouterApi'],
  plan({ model, options: given }) {
    const routing = given.providerRouting;
    const provider = routing && {
      order: names(routing.order),
      only: names(routing.only),
      ignore: names(routing.ignore),
      allow_fallbacks: routing.allowFallbacks,
      require_parameters: routing.requireParameters,
      data_collection: routing.dataCollection,
      zdr: routing.zdr,
      sort: routing.sort || undefined,
    };
    const endpoint = urlOf('openRouterApi');
    return compatiblePlan({ name: model, credential: 'openRouterApi', endpoint, options: given, body: { provider } });
  },
});

export const deepSeekChatModel = defineModel({
  type: aiType('lmChatDeepSeek'),
  versions: [1],
  title: 'DeepSeek Chat Model',
  summary: 'A model of DeepSeek.',
  parameters: z.object({ model: locator().default('deepseek-chat'), options: options(samplingOptions) }),
  credentials: () => ['deepSeekApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({ name: model, credential: 'deepSeekApi', endpoint: urlOf('deepSeekApi'), options: given }),
});

export const grokChatModel = defineModel({
  type: aiType('lmChatXAiGrok'),
  versions: [1],
  title: 'xAI Grok Chat Model',
  summary: 'A model of xAI.',
  parameters: z.object({ model: locator().default('grok-2-vision-1212'), options: options(samplingOptions) }),
  credentials: () => ['xAiApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({ name: model, credential: 'xAiApi', endpoint: urlOf('xAiApi'), options: given }),
});

export const groqChatModel = defineModel({
  type: aiType('lmChatGroq'),
  versions: [1],
  title: 'Groq Chat Model',
  summary: 'A model that Groq serves.',
  parameters: z.object({
    model: locator().default('llama3-8b-8192'),
    options: options({ maxTokensToSample: maxTokens, temperature }),
  }),
  credentials: () => ['groqApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({
      name: model,
      credential: 'groqApi',
      endpoint: urlOf('groqApi'),
      options: { ...given, maxTokens: given.maxTokensToSample },
    }),
});

export const mistralChatModel = defineModel({
  type: aiType('lmChatMistralCloud'),
  versions: [1],
  title: 'Mistral Cloud Chat Model',
  summary: 'A model of Mistral.',
  parameters: z.object({
    model: locator().default('mistral-small'),
    options: options({
      maxTokens,
      temperature,
      topP,
      maxRetries,
      safeMode: flag().optional(),
      randomSeed: number().nullish(),
    }),
  }),
  credentials: () => ['mistralCloudApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({
      name: model,
      credential: 'mistralCloudApi',
      endpoint: (credential) => ({ ...urlOf('mistralCloudApi')(credential), includeUsage: false }),
      options: given,
      body: { safe_prompt: given.safeMode, random_seed: given.randomSeed ?? undefined },
    }),
});

/** These options affect the server's speed and not its answers. */
const SERVER_TUNING = ['keepAlive', 'lowVram', 'mainGpu', 'numBatch', 'numGpu', 'numThread', 'useMLock', 'useMMap'];
const MODELFILE_OPTIONS = ['numCtx', 'topK', 'repeatPenalty', 'penalizeNewline', 'vocabOnly'];

export const ollamaModels = Object.entries({ lmChatOllama: 'Ollama Chat Model', lmOllama: 'Ollama Model' }).map(
  ([name, title]) =>
    defineModel({
      type: aiType(name),
      versions: [1],
      title,
      summary: 'A model on an Ollama server that the Worker can reach.',
      parameters: z.object({
        model: locator().default('llama3.2'),
        options: options({
          ...Object.fromEntries(SERVER_TUNING.map((option) => [option, ignored()])),
          temperature,
          topP,
          frequencyPenalty,
          presencePenalty,
          numPredict: maxTokens,
          think: flag().optional(),
          format: z.enum(['default', 'json']).default('default'),
        }),
      }),
      credentials: () => ['ollamaApi'],
      refuse: ({ parameters }) =>
        MODELFILE_OPTIONS.filter((option) => Object.hasOwn(Object(parameters.options), option)).map((option) => ({
          field: `options.${option}`,
          message: "Ollama's OpenAI endpoint, which Weir calls, does not take this. Set it in the model's Modelfile.",
        })),
      plan: ({ model, options: given }) =>
        compatiblePlan({
          name: model,
          credential: 'ollamaApi',
          endpoint: (credential) => ({ baseURL: `${dataOf(credential, AI_CREDENTIAL_TYPES.ollamaApi).baseUrl}/v1` }),
          options: {
            ...given,
            maxTokens: given.numPredict,
            responseFormat: given.format === 'json' ? 'json_object' : 'text',
          },
          body: { reasoning_effort: given.think === false ? 'none' : undefined },
        }),
    }),
);
