import { NodeError } from '../../../../workflow/errors.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import { geminiUrlOf } from '../../models/gemini.ts';
import { listAt } from '../answers.ts';
import { VendorClient } from '../client.ts';

export const gemini = new VendorClient({
  credential: 'googlePalmApi',
  urlOf: geminiUrlOf,
  usage: {
    prompt: ['usageMetadata.promptTokenCount'],
    completion: ['usageMetadata.candidatesTokenCount', 'usageMetadata.thoughtsTokenCount'],
  },
});

export function pathOf(model: string, method = 'generateContent'): string {
  return `/models/${encodeURIComponent(model.replace(/^models\//, ''))}:${method}`;
}

/** Gemini answers 200 also to a prompt that it blocks. */
export function candidatesOf(answer: JsonObject): JsonObject[] {
  const candidates = listAt(answer, 'candidates');
  if (candidates.length > 0) return candidates;
  throw new NodeError(
    `Gemini gave no answer (${getPath(answer, 'promptFeedback.blockReason') ?? 'it names no reason'}).`,
  );
}
