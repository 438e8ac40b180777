import { z } from 'zod';
import { DAY_SECONDS } from '../lib/time.ts';
import type { WorkflowDefinition } from './definition.ts';

/** Weir's own keys of `settings`, apart from `flow`. */
export const runSettingsSchema = z.object({
  /** Automatic retries of a failed execution, from the node that failed. */
  retry: z
    .strictObject({
      maxRetries: z.int().min(0).max(100).default(3),
      delaySeconds: z.number().positive().max(DAY_SECONDS).default(60),
      multiplier: z.number().min(1).max(100).default(2),
      maxDelaySeconds: z
        .number()
        .positive()
        .max(30 * DAY_SECONDS)
        .default(DAY_SECONDS),
    })
    .optional(),
  /** How long a sender waits for the workflow's answer before it gets 202. */
  responseTimeoutSeconds: z.number().positive().max(3600).optional(),
});

export type RunSettings = z.infer<typeof runSettingsSchema>;

/** Only a draft can hold faulty settings, since publishing refuses them. */
export function runSettingsOf({ settings }: WorkflowDefinition): RunSettings {
  return runSettingsSchema.safeParse(settings ?? {}).data ?? {};
}

/** The wait before the next automatic retry, or nothing when they are used up. */
export function retryDelayMs({ retry }: RunSettings, retriesSoFar: number): number | undefined {
  if (!retry || retriesSoFar >= retry.maxRetries) return undefined;
  return Math.min(retry.delaySeconds * retry.multiplier ** retriesSoFar, retry.maxDelaySeconds) * 1000;
}
