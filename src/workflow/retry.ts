// The `retry` setting of a workflow and that of a delivery. They take the same fields, and differ in their defaults.
import { z } from 'zod';
import { exponentialMs } from '../lib/backoff.ts';
import { DAY_SECONDS } from '../lib/time.ts';

const MAX_RETRIES = 100;
const WEEK_SECONDS = 7 * DAY_SECONDS;
const EITHER = 'give either "delaysSeconds", or "maxRetries" with "delaySeconds", "multiplier" and "maxDelaySeconds"';

const GROWTH_DEFAULTS = { delaySeconds: 60, multiplier: 2 };
const EXECUTION_DEFAULTS = { maxRetries: 3, maxDelaySeconds: DAY_SECONDS };
const DELIVERY_DEFAULTS = { delaysSeconds: [60, 300, 1800, 7200, 43_200, 86_400], maxDelaySeconds: WEEK_SECONDS };

const seconds = z.number().min(0).max(WEEK_SECONDS);

const fields = {
  maxRetries: z.int().min(0).max(MAX_RETRIES).optional(),
  delaySeconds: seconds
    .optional()
    .meta({ default: GROWTH_DEFAULTS.delaySeconds, description: 'The first delay of `maxRetries`.' }),
  multiplier: z.number().min(1).max(100).optional().meta({ default: GROWTH_DEFAULTS.multiplier }),
  maxDelaySeconds: z
    .number()
    .positive()
    .max(30 * DAY_SECONDS)
    .optional(),
  delaysSeconds: z.array(seconds).max(MAX_RETRIES).optional().describe('Each delay, in place of the other fields.'),
};

/** A list of delays, or a count whose delays grow by a multiplier. */
export type Retry = z.infer<z.ZodObject<typeof fields>>;

/** Automatic retries of a failed execution, from the node that failed. */
export const executionRetrySchema = z
  .strictObject({
    ...fields,
    maxRetries: fields.maxRetries.meta({ default: EXECUTION_DEFAULTS.maxRetries }),
    maxDelaySeconds: fields.maxDelaySeconds.meta({ default: EXECUTION_DEFAULTS.maxDelaySeconds }),
  })
  .refine((retry) => !(retry.delaysSeconds && setsGrowth(retry)), EITHER);

/** The default schedule is a list, so growing delays need their count. */
export const deliveryRetrySchema = z
  .strictObject({
    ...fields,
    maxDelaySeconds: fields.maxDelaySeconds.meta({ default: DELIVERY_DEFAULTS.maxDelaySeconds }),
  })
  .refine((retry) => !setsGrowth(retry) || (retry.maxRetries !== undefined && !retry.delaysSeconds), EITHER);

/** The wait before an execution's next retry, or nothing when its retries are used up. */
export function executionRetryMs(retry: Retry | undefined, retriesSoFar: number): number | undefined {
  return retry && delayMs(retry, retriesSoFar, EXECUTION_DEFAULTS);
}

/** The same for a delivery, before jitter. */
export function deliveryRetryMs(retry: Retry | undefined, retriesSoFar: number): number | undefined {
  return delayMs(retry ?? {}, retriesSoFar, DELIVERY_DEFAULTS);
}

function delayMs(
  retry: Retry,
  retriesSoFar: number,
  defaults: Retry & { maxDelaySeconds: number },
): number | undefined {
  const {
    maxRetries = defaults.maxRetries,
    delaySeconds = GROWTH_DEFAULTS.delaySeconds,
    multiplier = GROWTH_DEFAULTS.multiplier,
    maxDelaySeconds = defaults.maxDelaySeconds,
  } = retry;
  if (retry.delaysSeconds || maxRetries === undefined) {
    const listed = (retry.delaysSeconds ?? defaults.delaysSeconds)?.[retriesSoFar];
    return listed === undefined ? undefined : listed * 1000;
  }
  if (retriesSoFar >= maxRetries) return undefined;
  return exponentialMs({ firstMs: delaySeconds * 1000, maxMs: maxDelaySeconds * 1000, multiplier }, retriesSoFar);
}

function setsGrowth({ maxRetries, delaySeconds, multiplier, maxDelaySeconds }: Retry): boolean {
  return (maxRetries ?? delaySeconds ?? multiplier ?? maxDelaySeconds) !== undefined;
}
