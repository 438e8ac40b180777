import { z } from 'zod';
import { DAY_SECONDS } from '../lib/time.ts';
import { LIMITS } from '../limits.ts';

const seconds = z
  .number()
  .positive()
  .max(31 * DAY_SECONDS);

/** What all workflows together may ask of one credential or host. docs/calling-out.md describes each. */
export const limitsSchema = z.strictObject({
  concurrency: z.int().min(1).max(LIMITS.destinationConcurrency).optional(),
  rate: z.strictObject({ limit: z.int().min(1), periodSeconds: seconds }).optional(),
  tokensPerMinute: z.int().min(1).optional(),
  breaker: z
    .strictObject({
      failures: z.int().min(1).default(5),
      cooldownSeconds: seconds.default(30),
      whenOpen: z.enum(['wait', 'fail']).default('wait'),
    })
    .optional(),
});

export type Limits = z.infer<typeof limitsSchema>;

/** It names the destination's limiter. A host may have a port. */
export type Destination = `credential:${string}` | `host:${string}`;
