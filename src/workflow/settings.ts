import { z } from 'zod';
import type { WorkflowDefinition } from './definition.ts';
import { executionRetrySchema } from './retry.ts';

/** Weir's own keys of `settings`, apart from `flow`. */
export const runSettingsSchema = z.object({
  retry: executionRetrySchema.optional(),
  /** How long a sender waits for the workflow's answer before it gets 202. */
  responseTimeoutSeconds: z.number().positive().max(3600).optional(),
});

export type RunSettings = z.infer<typeof runSettingsSchema>;

/** Only a draft can hold faulty settings, since publishing refuses them. */
export function runSettingsOf({ settings }: WorkflowDefinition): RunSettings {
  return runSettingsSchema.safeParse(settings ?? {}).data ?? {};
}
