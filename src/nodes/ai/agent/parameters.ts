import { z } from 'zod';
import { asObject, type JsonObject } from '../../../workflow/json.ts';
import type { Refusal, SavedNode } from '../../definition.ts';
import { flag, ignored, number, options } from '../../fields.ts';
import { readEncodingField } from '../../file-text.ts';
import { refuseIfSet } from '../../http/refusals.ts';
import { batching, promptFields, prose, withPromptType } from '../fields.ts';

const FIRST_PROMPT_FIELDS: Record<number, string> = { 1: 'input', 1.1: 'chat_input', 1.2: 'chatInput' };
const TEMPLATES = ['humanMessage', 'humanMessageTemplate', 'suffix', 'suffixChat'];
const NO_TEMPLATE =
  "Weir's agents call tools through the model's own interface, and not by a template. Move what it says to systemMessage.";

export const agentParameters = z.object({
  agent: z
    .enum(['toolsAgent', 'conversationalAgent', 'openAiFunctionsAgent', 'reActAgent', 'planAndExecuteAgent'])
    .optional()
    .describe('All run the same loop, so the model must be able to call tools.'),
  ...promptFields,
  hasOutputParser: flag().default(false),
  needsFallback: flag().default(false).describe('A second model takes over when the first fails.'),
  options: options({
    systemMessage: prose().optional(),
    maxIterations: number().default(10).describe('How often the model is asked for one item.'),
    returnIntermediateSteps: flag().default(false),
    passthroughBinaryImages: flag().default(true),
    passthroughBinaryPdfs: flag().default(false),
    encoding: readEncodingField,
    forceToolCallOnFirstIteration: flag().default(false),
    enableStreaming: flag().default(true),
    maxTokensFromMemory: number()
      .default(0)
      .describe('Older messages are left out past about this many. 0 is no limit.'),
    batching,
    tracingMetadata: ignored(),
    autoSaveHighlightedData: ignored(),
  }),
});

export type AgentParameters = z.infer<typeof agentParameters>;

export function upgradeAgent({ parameters, version }: SavedNode): JsonObject {
  const { prefix, ...given } = asObject(parameters.options);
  const saved = { ...parameters, options: prefix === undefined ? given : { systemMessage: prefix, ...given } };
  const field = FIRST_PROMPT_FIELDS[version];
  return field ? { ...withPromptType(saved, parameters.text, field), hasOutputParser: true } : saved;
}

export function refuseAgent({ parameters }: SavedNode): Refusal[] {
  if (parameters.agent === 'sqlAgent') {
    return [{ field: 'agent', message: 'Weir has no SQL agent. Give a tools agent the Postgres node as a tool.' }];
  }
  return refuseIfSet(parameters, Object.fromEntries(TEMPLATES.map((option) => [`options.${option}`, NO_TEMPLATE])));
}
