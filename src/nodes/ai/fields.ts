// Parameters that several of the AI nodes have.

import { DateTime } from 'luxon';
import { z } from 'zod';
import { writeJson } from '../../formats/exact-json.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { JsonObject } from '../../workflow/json.ts';
import type { ItemContext, Refusal, SavedNode } from '../definition.ts';
import { emptyFields } from '../empty-fields.ts';
import { number, options, text } from '../fields.ts';

/** Text for a model. An expression often gives an object or a list here, which the model gets as JSON. */
export const prose = (): z.ZodType<string> =>
  z
    .preprocess(
      (value) => (typeof value === 'object' && value && !DateTime.isDateTime(value) ? writeJson(value) : value),
      text(),
    )
    .meta({ editor: 'multiline' });

/** The entries of a list with commas. The comma of a data URL separates nothing. */
export function namesIn(list: string): string[] {
  return list.split(/(?<!;base64),/).flatMap((name) => name.trim() || []);
}

export const promptFields = {
  promptType: z
    .enum(['auto', 'define', 'guardrails'])
    .default('auto')
    .describe('With "auto" the prompt is the field chatInput of the item.'),
  text: prose()
    .optional()
    .meta({ show: { promptType: ['define'] } }),
};

export const batching = options({
  batchSize: number().optional().describe('Items between two pauses. Items run one after another.'),
  delayBetweenBatches: number().default(0).describe('The pause, in milliseconds.'),
});

/** Before `promptType` there was only the text, by default an expression that read one field. */
export function withPromptType(saved: JsonObject, written: JsonObject[string] | undefined, field: string): JsonObject {
  return { ...saved, promptType: 'define', text: written ?? `={{ $json.${field} }}` };
}

export function warnOfNoPrompt({ parameters }: SavedNode): Refusal[] {
  return parameters.promptType === 'define' && !parameters.text ? emptyFields(parameters, 'text') : [];
}

export function promptOf(
  json: JsonObject,
  { promptType, text: written }: { promptType: string; text?: string },
): string {
  if (promptType === 'define') return requireValue(written, 'text');
  const field = promptType === 'auto' ? 'chatInput' : 'guardrailsInput';
  const prompt = prose().safeParse(json[field]).data;
  if (prompt !== undefined) return prompt;
  throw new NodeError(`The item has no field "${field}" to take the prompt from.`, {
    description: 'Connect a Chat Trigger, or set promptType to "define" and write the prompt in "text".',
  });
}

export function requireText(value: string, field: string): string {
  return requireValue(value.trim() === '' ? undefined : value, field);
}

/** Empty text is allowed, because a message that holds only an image has empty text. */
export function requireValue(value: string | undefined, field: string): string {
  if (value !== undefined) return value;
  throw new NodeError('the text is empty.', { field, description: 'See that its expression finds a value.' });
}

export async function pauseBeforeBatch(
  { itemIndex, scope, wait }: ItemContext<unknown>,
  { batchSize, delayBetweenBatches }: z.infer<typeof batching>,
  defaultSize = 5,
): Promise<void> {
  if (delayBetweenBatches <= 0 || itemIndex === 0 || itemIndex % Math.max(batchSize ?? defaultSize, 1) !== 0) return;
  await wait('batch', { reason: 'the delay between two batches', until: scope.now() + delayBetweenBatches });
}
