/** Each delay grows by up to this share at random, so that simultaneous failures do not retry together. */
const JITTER = 0.1;

export interface BackoffPolicy {
  firstMs: number;
  maxMs: number;
  /** 2 by default. */
  multiplier?: number;
}

/** The delay after `retries` earlier retries, without jitter. */
export function exponentialMs({ firstMs, maxMs, multiplier = 2 }: BackoffPolicy, retries: number): number {
  return Math.min(maxMs, firstMs * multiplier ** retries);
}

/** `random` is from 0 to 1. */
export function withJitter(ms: number, random: number = Math.random()): number {
  return Math.ceil(ms * (1 + JITTER * random));
}

/** Exponential backoff with jitter. */
export function backoffMs(policy: BackoffPolicy, retries: number): number {
  return withJitter(exponentialMs(policy, retries));
}

/** No delay of the policy is longer, so a retry that is further away means that the clock has stepped back. */
export function maxBackoffMs({ maxMs }: BackoffPolicy): number {
  return withJitter(maxMs, 1);
}
