import { isObject } from '../../workflow/json.ts';
import type { SubRun } from '../state.ts';

export type TokenUsage = { promptTokens: number; completionTokens: number; totalTokens: number };

/** Adds what a call of a model used. Any other call changes nothing. */
export function addTokens(sum: TokenUsage | undefined, { kind, output }: SubRun): TokenUsage | undefined {
  const used = output?.tokenUsage;
  if (!isObject(used) || (kind !== undefined && kind !== 'ai_languageModel')) return sum;
  const total = (key: keyof TokenUsage): number => (sum?.[key] ?? 0) + Number(used[key] ?? 0);
  return {
    promptTokens: total('promptTokens'),
    completionTokens: total('completionTokens'),
    totalTokens: total('totalTokens'),
  };
}
