// What version 2 of the OpenAI node can ask of the Responses API, beside its messages.
import { z } from 'zod';
import { jsonIn } from '../../../../formats/json.ts';
import { flag, jsonObject, number, options, text } from '../../../fields.ts';
import { namesIn, prose } from '../../fields.ts';
import { group, type TextFormat, textFormat } from '../../models/text-format.ts';
import { maxToolsIterations } from '../tool-rounds.ts';

/** The editor leaves the fields of a group as empty text. */
const filledText = (): z.ZodType<string | undefined> =>
  text()
    .transform((value) => value || undefined)
    .optional();

export const builtInTools = options({
  webSearch: z
    .strictObject({
      searchContextSize: z.enum(['low', 'medium', 'high']).default('medium'),
      allowedDomains: text().default('').describe('Separated by commas.'),
      country: filledText(),
      city: filledText(),
      region: filledText(),
    })
    .optional(),
  fileSearch: z
    .strictObject({
      vectorStoreIds: z.preprocess(
        (ids) => (typeof ids === 'string' ? (jsonIn(ids) ?? ids) : ids),
        z.array(z.string()).min(1),
      ),
      filters: jsonObject().default({}),
      maxResults: number().optional(),
    })
    .optional(),
  codeInterpreter: flag().default(false),
});

const storedPrompt = z.object({ promptId: filledText(), version: filledText(), variables: jsonObject().optional() });
const reasoning = z.object({
  effort: z.enum(['low', 'medium', 'high']).default('medium'),
  summary: z.enum(['none', 'auto', 'concise', 'detailed']).default('auto'),
});

export const responseOptions = options({
  instructions: prose().optional(),
  maxTokens: number().optional(),
  temperature: number().optional(),
  topP: number().optional(),
  topLogprobs: number().optional(),
  textFormat,
  reasoning: z.object({ reasoningOptions: group(reasoning) }).optional(),
  maxToolsIterations,
  maxToolCalls: number().optional().describe('Of the built-in tools.'),
  parallelToolCalls: flag().optional(),
  conversationId: filledText(),
  previousResponseId: filledText(),
  promptConfig: z.object({ promptOptions: group(storedPrompt) }).optional(),
  promptCacheKey: filledText(),
  safetyIdentifier: filledText(),
  serviceTier: z.enum(['auto', 'flex', 'default', 'priority']).optional(),
  include: z.array(z.string()).optional(),
  metadata: jsonObject().optional(),
  store: flag().optional(),
  truncation: flag().default(false),
});

export function builtInToolsOf({ webSearch, fileSearch, codeInterpreter }: z.infer<typeof builtInTools>): object[] {
  const tools: object[] = [];
  if (webSearch) {
    const { searchContextSize, allowedDomains, ...place } = webSearch;
    const domains = namesIn(allowedDomains);
    tools.push({
      type: 'web_search',
      search_context_size: searchContextSize,
      ...(Object.values(place).some(Boolean) && { user_location: { type: 'approximate', ...place } }),
      ...(domains.length > 0 && { filters: { allowed_domains: domains } }),
    });
  }
  if (codeInterpreter) tools.push({ type: 'code_interpreter', container: { type: 'auto' } });
  if (fileSearch) {
    const { vectorStoreIds, filters, maxResults } = fileSearch;
    const search = { type: 'file_search', vector_store_ids: vectorStoreIds, max_num_results: maxResults };
    tools.push({ ...search, ...(Object.keys(filters).length > 0 && { filters }) });
  }
  return tools;
}

export function settingsOf(given: z.infer<typeof responseOptions>): object {
  const { promptId, ...prompt } = given.promptConfig?.promptOptions ?? {};
  const thinking = given.reasoning?.reasoningOptions;
  const format = given.textFormat?.textOptions;
  return {
    instructions: given.instructions || undefined,
    max_output_tokens: given.maxTokens,
    temperature: given.temperature,
    top_p: given.topP,
    top_logprobs: given.topLogprobs,
    text: format && textOf(format),
    reasoning: thinking && { ...thinking, summary: thinking.summary === 'none' ? undefined : thinking.summary },
    max_tool_calls: given.maxToolCalls,
    parallel_tool_calls: given.parallelToolCalls,
    conversation: given.conversationId,
    previous_response_id: given.previousResponseId,
    prompt: promptId && { id: promptId, ...prompt },
    prompt_cache_key: given.promptCacheKey,
    safety_identifier: given.safetyIdentifier,
    service_tier: given.serviceTier,
    include: given.include,
    metadata: given.metadata,
    store: given.store,
    truncation: given.truncation ? 'auto' : undefined,
  };
}

function textOf({ type, verbosity, ...described }: TextFormat): object {
  return { verbosity, format: { type: type || 'text', ...(type === 'json_schema' && described) } };
}
