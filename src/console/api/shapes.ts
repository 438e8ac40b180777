// What the API answers, as far as the console reads it. Times are ISO 8601.
import type { ResultData } from '../../engine/results/run-data.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import type { ExecutionError, ExecutionMode, ExecutionStatus, Hold } from '../../workflow/execution.ts';
import type { JsonObject } from '../../workflow/json.ts';

export interface Page<T> {
  data: T[];
  nextCursor: string | null;
}

export type Workflow = WorkflowDefinition & {
  id: string;
  active: boolean;
  paused: boolean;
  isArchived: boolean;
  versionId: string;
  versionCounter: number;
  activeVersionId: string | null;
  activeVersion: Pick<WorkflowDefinition, 'nodes' | 'connections'> | null;
  updatedAt: string;
  tags: { id: string; name: string }[];
};

export interface Execution {
  id: string;
  workflowId: string;
  workflowVersionId: string;
  mode: ExecutionMode;
  status: ExecutionStatus;
  createdAt: string;
  startedAt: string | null;
  stoppedAt: string | null;
  retryOf: string | null;
  retriedAs?: string;
  parentExecutionId?: string;
  deliveryId?: string;
  error?: ExecutionError;
  hold?: Omit<Hold, 'since' | 'until'> & { since: string; until: string | null };
}

export interface ExecutionWithData extends Execution {
  data: { resultData: ResultData };
  customData: Record<string, string>;
  workflowData: WorkflowDefinition & { id: string };
}

export interface Credential {
  id: string;
  name: string;
  type: string;
  updatedAt: string;
}

export interface Destination {
  id: string;
  limits: (JsonObject & { concurrency?: number; rate?: { limit: number; periodSeconds: number } }) | null;
  inFlight: number;
  requestsInPeriod: number;
  blockedBy: string | null;
  heldUntil: string | null;
  breaker: { state: 'closed' | 'open' | 'halfOpen' };
}

export type Subscription = JsonObject & {
  id: string;
  kind: 'subscription' | 'direct';
  name?: string;
  url: string;
  events: string[];
  workflowId: string | null;
  active: boolean;
  disabledReason: string | null;
};

export interface DeliveryAttempt {
  at: string;
  durationMs: number;
  success: boolean;
  status?: number;
  responseStart?: string;
  error?: string;
}

export interface DeliveryStats {
  pending: number;
  delivered: number;
  failed: number;
}

export interface LoggedRequest {
  id: string;
  receivedAt: string;
  workflowId: string | null;
  method: string;
  path: string;
  outcome: 'accepted' | 'duplicate' | 'filtered' | 'handshake' | 'refused' | 'unparsable';
  status: number | null;
  reason: string;
  /** How many alike requests the entry stands for. */
  count: number;
  deliveryId: string | null;
  executionId: string | null;
  replayOf: string | null;
  bodyBytes: number | null;
}

export interface WholeRequest extends LoggedRequest {
  query: string;
  headers: Record<string, string>;
  /** Null if it is large, or was not kept. */
  body: { text?: string; base64?: string } | null;
}
