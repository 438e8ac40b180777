import { z } from 'zod';
import { flag, ignored, locator, number, options } from '../../fields.ts';
import type { Credential } from '../../services.ts';
import { aiType } from '../supplies.ts';
import { ifPositive, urlOf } from './compatible.ts';
import { defineModel } from './model.ts';

const DEFAULT_MODELS: Record<number, string> = {
  1: 'claude-2',
  1.1: 'claude-3-sonnet-20240229',
  1.2: 'claude-3-5-sonnet-20240620',
  1.3: 'claude-sonnet-4-5-20250929',
  1.4: 'claude-sonnet-4-6',
  1.5: 'claude-sonnet-4-6',
};

export const anthropicUrlOf = (credential: Credential): string =>
  `${urlOf('anthropicApi')(credential).baseURL.replace(/\/v1$/, '')}/v1`;

export const anthropicChatModel = defineModel({
  type: aiType('lmChatAnthropic'),
  versions: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6],
  title: 'Anthropic Chat Model',
  summary: 'A model of Anthropic.',
  parameters: z.object({
    model: locator().default('claude-sonnet-5'),
    options: options({
      maxTokensToSample: number().default(4096),
      temperature: number().optional(),
      topK: number().optional(),
      topP: number().optional(),
      thinking: flag().optional().describe('The older form of thinkingMode "manual".'),
      thinkingMode: z.enum(['disabled', 'adaptive', 'manual']).optional(),
      thinkingBudget: number().default(1024),
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).optional(),
      promptCaching: z.enum(['disabled', '5m', '1h']).default('disabled'),
      streaming: ignored(),
    }),
  }),
  upgrade({ parameters, version }) {
    const model = DEFAULT_MODELS[version];
    return model ? { model, ...parameters } : parameters;
  },
  credentials: () => ['anthropicApi'],
  plan({ model, options: given }) {
    const { thinkingMode = given.thinking ? 'manual' : 'disabled', thinkingBudget, promptCaching } = given;
    const anthropic = {
      ...(thinkingMode === 'manual' && { thinking: { type: 'enabled', budgetTokens: thinkingBudget } }),
      ...(thinkingMode === 'adaptive' && { thinking: { type: 'adaptive' }, effort: given.effort }),
      ...(promptCaching !== 'disabled' && { cacheControl: { type: 'ephemeral', ttl: promptCaching } }),
    };
    return {
      name: model,
      credential: 'anthropicApi',
      systemFirst: true,
      options: {
        maxOutputTokens: given.maxTokensToSample,
        temperature: given.temperature,
        topK: ifPositive(given.topK),
        topP: given.topP,
        providerOptions: { anthropic },
      },
      async connect({ credential, transport }) {
        const { createAnthropic } = await import('@ai-sdk/anthropic');
        const baseURL = anthropicUrlOf(credential);
        const apiKey = String(credential.data.apiKey);
        return createAnthropic({ baseURL, apiKey, fetch: transport.fetcher() }).languageModel(model);
      },
    };
  },
});
