import { z } from 'zod';
import { flag } from '../fields.ts';
import { restriction } from '../http/credentials.ts';

/** An empty field means the default URL, as in n8n. */
const address = (defaultUrl: string): z.ZodType<string> =>
  z.preprocess(
    (value) => (typeof value === 'string' ? value.trim().replace(/\/+$/, '') || undefined : value),
    z.url({ protocol: /^https?$/ }).default(defaultUrl),
  );

const common = {
  apiKey: z.string().min(1),
  header: flag().default(false).describe('Whether to send one more header with each request.'),
  headerName: z
    .string()
    .optional()
    .meta({ show: { header: [true] } }),
  headerValue: z
    .string()
    .optional()
    .meta({ show: { header: [true] } }),
  ...restriction,
};

const keyFor = (defaultUrl: string): z.ZodType<{ url: string }> =>
  z.looseObject({ ...common, url: address(defaultUrl) });

export const AI_CREDENTIAL_TYPES = {
  openAiApi: z.looseObject({
    ...common,
    organizationId: z.string().optional(),
    url: address('https://api.openai.com/v1'),
  }),
  anthropicApi: keyFor('https://api.anthropic.com'),
  openRouterApi: keyFor('https://openrouter.ai/api/v1'),
  groqApi: keyFor('https://api.groq.com/openai/v1'),
  deepSeekApi: keyFor('https://api.deepseek.com'),
  mistralCloudApi: keyFor('https://api.mistral.ai/v1'),
  xAiApi: keyFor('https://api.x.ai/v1'),
  serpApi: keyFor('https://serpapi.com'),
  googlePalmApi: z.looseObject({ ...common, host: address('https://generativelanguage.googleapis.com') }),
  ollamaApi: z.looseObject({ ...common, apiKey: z.string().optional(), baseUrl: address('http://localhost:11434') }),
  azureOpenAiApi: z
    .looseObject({
      ...common,
      resourceName: z
        .string()
        .regex(/^[\w-]*$/)
        .default(''),
      apiVersion: z.string().default('2025-03-01-preview'),
      endpoint: address('').describe("In place of the resource's usual address."),
    })
    .refine(({ resourceName, endpoint }) => resourceName || endpoint, {
      path: ['resourceName'],
      message: 'expected the name of the resource, or an endpoint',
    }),
  workersAiApi: z.looseObject({
    ...common,
    accountId: z.string().regex(/^\w+$/),
    url: address('https://api.cloudflare.com/client/v4'),
  }),
};
