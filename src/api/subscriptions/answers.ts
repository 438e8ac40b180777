import { z } from 'zod';
import { settingsSchema } from '../../workflow/subscription.ts';
import { timeOrNull } from '../answers.ts';

export const subscriptionAnswer = z.object({
  id: z.string(),
  kind: z.enum(['subscription', 'direct']),
  workflowId: z.string().nullable(),
  active: z.boolean(),
  disabledReason: z.string().nullable(),
  createdAt: z.string(),
  updatedAt: z.string(),
  ...settingsSchema.shape,
  events: z.array(settingsSchema.shape.events.element).describe('Empty for a direct entry.'),
  signature: z.object({ scheme: z.string() }).optional(),
  auth: z.object({ type: z.enum(['bearer', 'basic']) }).optional(),
  headerNames: z.array(z.string()),
  warnings: z.array(z.string()).optional().describe('Names each header that is not sent as it was set.'),
  previousSecretUntil: timeOrNull,
});

export const withSecretAnswer = subscriptionAnswer.extend({ secret: z.string() });

export const attemptAnswer = z.object({
  at: timeOrNull,
  success: z.boolean(),
  durationMs: z.number(),
  requestBytes: z.int(),
  status: z.int().optional(),
  responseBytes: z.int().optional(),
  responseStart: z.string().optional(),
  error: z.string().optional().describe('Why no answer came.'),
});

export const deliveryAnswer = z.object({
  id: z.string(),
  type: z.string(),
  status: z.enum(['gathering', 'batched', 'pending', 'delivered', 'failed']),
  workflowId: z.string().nullable(),
  executionId: z.string().nullable(),
  createdAt: timeOrNull,
  endedAt: timeOrNull,
  nextAttemptAt: timeOrNull,
  attempts: z.array(attemptAnswer),
});

export const statsAnswer = z.object({
  pending: z.int(),
  delivered: z.int(),
  failed: z.int(),
  oldestPendingAt: timeOrNull,
  recent: z.object({
    attempts: z.int(),
    failedAttempts: z.int(),
    averageDurationMs: z.number().nullable(),
    lastAttemptAt: timeOrNull,
  }),
});

export const redeliveredAnswer = z.object({ redelivered: z.int() });
