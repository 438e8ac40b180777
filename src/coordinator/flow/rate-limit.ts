import type { RateLimitStatus } from '../protocol.ts';
import type { Ledger } from '../storage/ledger.ts';
import { SlidingWindow } from './window.ts';

/** Spends one request of the key's budget, if there is one left. */
export function spendRate(ledger: Ledger, key: string): { allowed: boolean; rate: RateLimitStatus } | undefined {
  const { rateLimit } = ledger.config.flow;
  if (!rateLimit) return undefined;
  const { limit, periodSeconds } = rateLimit;
  const window = new SlidingWindow(ledger, `rate:${key}`, periodSeconds * 1000);
  const allowed = window.count < limit;
  // After the limit was lowered, more than one hit must age out before a request is allowed.
  const blockingSince = window.readHitTime(Math.max(0, window.count - limit)) ?? ledger.now;
  const resetSeconds = Math.max(1, Math.ceil((blockingSince - ledger.now) / 1000 + periodSeconds));
  if (allowed) window.record(ledger.now);
  return { allowed, rate: { limit, periodSeconds, remaining: allowed ? limit - window.count - 1 : 0, resetSeconds } };
}
