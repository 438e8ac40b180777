import { z } from 'zod';
import { dataOf } from '../../credential-data.ts';
import { locator, number, options, text } from '../../fields.ts';
import type { Credential } from '../../services.ts';
import { AI_CREDENTIAL_TYPES } from '../credentials.ts';
import { aiType } from '../supplies.ts';
import { ifPositive } from './compatible.ts';
import { defineModel } from './model.ts';

const safetySetting = z.object({
  category: text().default('HARM_CATEGORY_UNSPECIFIED'),
  threshold: text().default('HARM_BLOCK_THRESHOLD_UNSPECIFIED'),
});

export const geminiUrlOf = (credential: Credential): string =>
  `${dataOf(credential, AI_CREDENTIAL_TYPES.googlePalmApi).host}/v1beta`;

export const geminiChatModel = defineModel({
  type: aiType('lmChatGoogleGemini'),
  versions: [1, 1.1],
  title: 'Google Gemini Chat Model',
  summary: 'A model of Google.',
  parameters: z.object({
    modelName: locator().default('models/gemini-3-flash-preview'),
    options: options({
      maxOutputTokens: number().optional(),
      temperature: number().optional(),
      topK: number().optional(),
      topP: number().optional(),
      safetySettings: z
        .object({ values: z.preprocess((value) => [value ?? []].flat(), z.array(safetySetting)).default([]) })
        .optional(),
    }),
  }),
  upgrade: ({ parameters, version }) =>
    version < 1.1 ? { modelName: 'models/gemini-2.5-flash', ...parameters } : parameters,
  credentials: () => ['googlePalmApi'],
  plan: ({ modelName, options: { safetySettings, maxOutputTokens, ...sampling } }) => ({
    name: modelName,
    credential: 'googlePalmApi',
    systemFirst: true,
    options: {
      ...sampling,
      maxOutputTokens: ifPositive(maxOutputTokens),
      providerOptions: { google: { safetySettings: safetySettings?.values } },
    },
    async connect({ credential, transport }) {
      const { createGoogleGenerativeAI } = await import('@ai-sdk/google');
      const apiKey = String(credential.data.apiKey);
      const provider = createGoogleGenerativeAI({
        baseURL: geminiUrlOf(credential),
        apiKey,
        fetch: transport.fetcher(),
      });
      return provider.languageModel(modelName.replace(/^models\//, ''));
    },
  }),
});
