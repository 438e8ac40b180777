import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { dataOf } from '../../credential-data.ts';
import type { Refusal } from '../../definition.ts';
import { ignored, jsonObject, locator, options, text } from '../../fields.ts';
import { checkUsableAnywhere } from '../../http/authentication.ts';
import { refuseIfSet } from '../../http/refusals.ts';
import type { Credential } from '../../services.ts';
import { AI_CREDENTIAL_TYPES } from '../credentials.ts';
import { aiType } from '../supplies.ts';
import { compatiblePlan, type Endpoint, samplingOptions, tokenLimitOf, urlOf } from './compatible.ts';
import { defineModel } from './model.ts';
import { type TextFormat, textFormat } from './text-format.ts';

const ONLY_IN_RESPONSES =
  "Weir calls Chat Completions, and this needs OpenAI's Responses API. Remove it, or use version 2 of the OpenAI node.";
const RESPONSES_FIELDS = [
  ...['webSearch', 'fileSearch', 'codeInterpreter'].map((tool) => `builtInTools.${tool}`),
  ...['conversationId', 'promptConfig', 'metadata', 'topLogprobs'].map((option) => `options.${option}`),
];

const baseURL = text().optional().describe("In place of the credential's URL.");

export const openAiChatModel = defineModel({
  type: aiType('lmChatOpenAi'),
  versions: [1, 1.1, 1.2, 1.3],
  title: 'OpenAI Chat Model',
  summary: "A model of OpenAI, or of any server that speaks OpenAI's protocol.",
  parameters: z.object({
    model: locator().default('gpt-5-mini'),
    responsesApiEnabled: ignored(),
    options: options({
      ...samplingOptions,
      baseURL,
      reasoningEffort: z.enum(['low', 'medium', 'high']).optional(),
      extraBody: jsonObject().optional().meta({ editor: 'json', description: 'Further fields of the request.' }),
      textFormat,
      promptCacheKey: text().optional(),
      safetyIdentifier: text().optional(),
      serviceTier: z.enum(['auto', 'flex', 'default', 'priority']).optional(),
    }),
  }),
  credentials: () => ['openAiApi'],
  refuse: ({ parameters }) => refuseResponses(parameters),
  plan: ({ model, options: given }) =>
    compatiblePlan({
      name: model,
      credential: 'openAiApi',
      endpoint: (credential) => endpointOf(credential, given.baseURL),
      options: given,
      body: {
        ...tokenLimitOf(model, given.maxTokens),
        ...formatOf(given.textFormat?.textOptions),
        reasoning_effort: given.reasoningEffort,
        prompt_cache_key: given.promptCacheKey || undefined,
        safety_identifier: given.safetyIdentifier || undefined,
        service_tier: given.serviceTier,
        ...given.extraBody,
      },
    }),
});

export const openAiModel = defineModel({
  type: aiType('lmOpenAi'),
  versions: [1],
  title: 'OpenAI Model',
  summary: 'A model of OpenAI that continues a text. A chat model is called as one.',
  parameters: z.object({
    model: locator().default('gpt-3.5-turbo-instruct'),
    options: options({ ...samplingOptions, baseURL }),
  }),
  credentials: () => ['openAiApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({
      name: model,
      credential: 'openAiApi',
      endpoint: (credential) => ({
        ...endpointOf(credential, given.baseURL),
        completes: /-instruct|davinci|babbage/.test(model),
      }),
      options: given,
      body: tokenLimitOf(model, given.maxTokens),
    }),
});

export const azureChatModel = defineModel({
  type: aiType('lmChatAzureOpenAi'),
  versions: [1],
  title: 'Azure OpenAI Chat Model',
  summary: 'A deployment of Azure OpenAI.',
  parameters: z.object({
    authentication: z.literal('azureOpenAiApi').default('azureOpenAiApi'),
    model: locator().default('').describe('The name of the deployment.'),
    options: options(samplingOptions),
  }),
  credentials: () => ['azureOpenAiApi'],
  plan: ({ model, options: given }) =>
    compatiblePlan({
      name: model,
      credential: 'azureOpenAiApi',
      endpoint(credential) {
        const { endpoint, resourceName, apiVersion } = dataOf(credential, AI_CREDENTIAL_TYPES.azureOpenAiApi);
        const origin = endpoint || `https://${resourceName}.openai.azure.com`;
        return {
          baseURL: `${origin}/openai/deployments/${encodeURIComponent(model)}`,
          queryParams: { 'api-version': apiVersion },
        };
      },
      options: given,
      body: tokenLimitOf(model, given.maxTokens),
    }),
});

function endpointOf(credential: Credential, written: string | undefined): Endpoint {
  const own = urlOf('openAiApi')(credential);
  const baseURL = written?.trim() || own.baseURL;
  if (URL.parse(baseURL)?.origin !== new URL(own.baseURL).origin) checkUsableAnywhere(credential);
  return { baseURL };
}

function formatOf(format: TextFormat | undefined): Record<string, unknown> {
  if (!format) return {};
  const { type, verbosity, ...described } = format;
  if (type === 'json_schema') return { verbosity, response_format: { type, json_schema: described } };
  return { verbosity, ...(type === 'json_object' && { response_format: { type } }) };
}

function refuseResponses(parameters: JsonObject): Refusal[] {
  return refuseIfSet(parameters, Object.fromEntries(RESPONSES_FIELDS.map((field) => [field, ONLY_IN_RESPONSES])));
}
