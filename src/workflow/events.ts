import { z } from 'zod';
import type { JsonObject } from './json.ts';
import { WEEK_SECONDS } from './retry-delays.ts';

export const EVENT_TYPES = [
  'execution.started',
  'execution.waiting',
  'execution.completed',
  'execution.failed',
  'execution.canceled',
  'node.completed',
  'task.requested',
  'batch.completed',
  'batch.failed',
  'batch.partial_failed',
  'delivery.exhausted',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/** The body of a delivery. */
export type OutgoingEvent = { id: string; type: string; timestamp: string; data: JsonObject };

const MAX_RETRIES = 50;
const seconds = z.number().min(0).max(WEEK_SECONDS);

/** A list of delays, or a count whose delays grow by a multiplier. Without either, the default schedule. */
export const retrySchema = z
  .strictObject({
    delaysSeconds: z.array(seconds).max(MAX_RETRIES).optional(),
    maxRetries: z.int().min(0).max(MAX_RETRIES).optional(),
    delaySeconds: seconds.optional().describe('The first delay of `maxRetries`; 60 by default.'),
    multiplier: z.number().min(1).max(100).optional().describe('2 by default.'),
  })
  .refine(
    ({ delaysSeconds, maxRetries, delaySeconds, multiplier }) =>
      maxRetries === undefined ? delaySeconds === undefined && multiplier === undefined : !delaysSeconds,
    'give either "delaysSeconds", or "maxRetries" with "delaySeconds" and "multiplier"',
  );

export type Retry = z.infer<typeof retrySchema>;

/** A request that a node hands over, to be sent as reliably as an event. It names its secrets and holds none. */
export type OwnRequest = {
  url: string;
  method: string;
  headers: [name: string, value: string][];
  timeoutSeconds: number;
  retry: Retry;
  signingCredentialId?: string;
  authentication?: { type: string; id: string };
};
