import { backoffMs } from '../../lib/backoff.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { BaseContext } from '../definition.ts';

const RETRY = { firstMs: 1000, maxMs: 30_000 };

/** Retries a checkpointed call while its error is retryable. The execution holds no runner between attempts. */
export async function withRetries<T>(
  { wait, scope }: Pick<BaseContext<unknown>, 'wait' | 'scope'>,
  maxRetries: number,
  call: () => Promise<T>,
): Promise<T> {
  for (let retries = 0; ; retries++) {
    try {
      return await call();
    } catch (error) {
      if (retries >= maxRetries || !isRetryable(error)) throw error;
      const until = scope.now() + backoffMs(RETRY, retries);
      await wait('retry', { reason: 'the next try of a model', until });
    }
  }
}

function isRetryable(error: unknown): boolean {
  if (!(error instanceof NodeError)) return false;
  const { httpCode, context } = error.details;
  // OpenAI answers 429 also when the account has no credit left.
  if (httpCode === '429') return !error.message.includes('insufficient_quota');
  return httpCode === '408' || Number(httpCode) >= 500 || String(context?.code).startsWith('ECONN');
}
