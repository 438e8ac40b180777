// Apart from the delays, which a courier needs at the Worker's start, when zod is not loaded yet.
import { z } from 'zod';
import { DAY_SECONDS } from '../lib/time.ts';
import { DELIVERY_DEFAULTS, EXECUTION_DEFAULTS, GROWTH_DEFAULTS, type Retry, WEEK_SECONDS } from './retry.ts';

const MAX_RETRIES = 100;
const EITHER = 'give either "delaysSeconds", or "maxRetries" with "delaySeconds", "multiplier" and "maxDelaySeconds"';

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
} satisfies Record<keyof Retry, z.ZodType>;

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

function setsGrowth({ maxRetries, delaySeconds, multiplier, maxDelaySeconds }: Retry): boolean {
  return (maxRetries ?? delaySeconds ?? multiplier ?? maxDelaySeconds) !== undefined;
}
