import { z } from 'zod';
import { DAY_SECONDS } from '../lib/time.ts';
import { EVENT_TYPES } from './events.ts';
import type { Json } from './json.ts';
import { deliveryRetrySchema } from './retry-schemas.ts';

const OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'contains', 'exists'] as const;

const conditionSchema = z.strictObject({
  field: z.string().min(1).describe("A dotted path in the event's `data`."),
  operator: z.enum(OPERATORS),
  value: z.custom<Json>().optional(),
});

/** All of a subscription that is no secret. */
export const settingsSchema = z.strictObject({
  name: z.string().max(200).optional(),
  url: z.string().max(2000),
  events: z.array(z.enum(EVENT_TYPES)).min(1),
  conditions: z.array(conditionSchema).max(20).optional().describe('All must hold.'),
  filter: z.string().startsWith('=', 'expected an expression, such as "={{ $json.data.status }}"').optional(),
  fields: z.array(z.string().min(1)).max(100).optional().describe('The dotted paths of `data` to send.'),
  batch: z
    .strictObject({ maxEvents: z.int().min(1).max(500), maxWaitSeconds: z.number().positive().max(DAY_SECONDS) })
    .optional(),
  ordered: z.boolean().optional(),
  timeoutSeconds: z.number().positive().max(60).optional(),
  retry: deliveryRetrySchema.optional(),
  alert: z
    .strictObject({
      workflowId: z.string().optional(),
      email: z.strictObject({ credentialId: z.string(), from: z.string().min(3), to: z.string().min(3) }).optional(),
    })
    .optional(),
});

export type SubscriptionSettings = z.infer<typeof settingsSchema>;
export type Condition = z.infer<typeof conditionSchema>;
export type Alert = NonNullable<SubscriptionSettings['alert']>;
