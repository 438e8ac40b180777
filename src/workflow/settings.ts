import { z } from 'zod';
import type { WorkflowDefinition } from './definition.ts';
import { executionRetrySchema } from './retry-schemas.ts';

/** Weir's own keys of `settings`, apart from `flow`. */
export const runSettingsSchema = z.object({
  retry: executionRetrySchema.optional(),
  /** How long a sender waits for the workflow's answer before it gets 202. */
  responseTimeoutSeconds: z.number().positive().max(3600).optional(),
  /** How an integer beyond 2^53 in JSON is read: as a string of its digits, or rounded. */
  longIntegers: z.enum(['text', 'number']).optional(),
});

export type RunSettings = z.infer<typeof runSettingsSchema>;

export function wantsRounding({ settings }: WorkflowDefinition): boolean {
  return settings?.longIntegers === 'number';
}

/** Only a draft can hold faulty settings, since publishing refuses them. */
export function runSettingsOf({ settings }: WorkflowDefinition): RunSettings {
  return runSettingsSchema.safeParse(settings ?? {}).data ?? {};
}
