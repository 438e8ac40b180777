import { z } from 'zod';
import { DAY_SECONDS } from '../lib/time.ts';
import { LIMITS } from '../limits.ts';

const YEAR_SECONDS = 366 * DAY_SECONDS;
const key = z.string().optional().describe("An expression over the trigger's item. Each value is counted apart.");
const count = z.int().min(1);
const seconds = z.number().positive().max(YEAR_SECONDS);

/** `settings.flow`. docs/flow-control.md says how the controls combine. */
export const flowSchema = z.strictObject({
  concurrency: z
    .strictObject({ limit: count.default(LIMITS.defaultConcurrency), key, ordered: z.boolean().default(false) })
    .optional()
    .describe('How many run at once.'),
  throttle: z
    .strictObject({ limit: count, periodSeconds: seconds, burst: count.default(1), key })
    .optional()
    .describe('Spreads starts evenly. The others wait.'),
  rateLimit: z
    .strictObject({ limit: count, periodSeconds: seconds, key })
    .optional()
    .describe('Events past the limit are refused with 429.'),
  debounce: z
    .strictObject({ periodSeconds: seconds, maxWaitSeconds: seconds.optional(), key })
    .optional()
    .describe('Holds an event, and lets a later one replace it.'),
  singleton: z
    .strictObject({ mode: z.enum(['skip', 'cancel']).default('skip'), key })
    .optional()
    .describe('While one runs, a new one is skipped or cancels it.'),
  batch: z
    .strictObject({ maxEvents: count.max(LIMITS.batchEvents), maxWaitSeconds: seconds, key })
    .optional()
    .describe('Gathers events into the items of one execution.'),
  priority: z.union([z.string(), z.number()]).optional().describe('A number or an expression. The higher goes first.'),
});

export type Flow = z.infer<typeof flowSchema>;

export type KeyedControl = Exclude<keyof Flow, 'priority'>;

/** What the expressions of `settings.flow` gave for one event. A control without a key has the key `''`. */
export type FlowKeys = Partial<Record<KeyedControl, string>> & { priority?: number };
