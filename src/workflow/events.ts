import type { JsonObject } from './json.ts';
import type { Retry } from './retry.ts';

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

/** What the calls and deliveries of an execution need to count their hops. */
export type CallChain = {
  hops?: number;
  /** The origin at which the execution's request arrived, unless it is that of `WEIR_PUBLIC_URL`. */
  origin?: string;
};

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
