import type { Deadline } from '../egress/deadline.ts';
import type { Mail } from '../egress/smtp.ts';
import type { SqlOptions, SqlSession } from '../egress/sql-session.ts';
import type { Evaluator } from '../expressions/evaluator.ts';
import type { OwnRequest } from '../workflow/events.ts';
import type { FileStore } from '../workflow/items.ts';
import type { Json, JsonObject } from '../workflow/json.ts';

export interface Credential {
  id: string;
  type: string;
  data: JsonObject;
}

/**
 * State that a workflow keeps between executions. Each change is atomic, so concurrent executions agree. `caller` is
 * the idempotency key of one node run: a repeat after a crash gets the same result.
 */
export interface Memory {
  /** Records the keys and says which were new. The oldest are forgotten past `capacity`. */
  markSeen(request: { scope: string; caller: string; keys: string[]; capacity: number }): Promise<boolean[]>;
  /** Raises a high-water mark to `value` if that is higher, and returns the previous mark. */
  raiseMark(request: { scope: string; caller: string; value: number }): Promise<number | undefined>;
  /** Appends to a list that keeps its last `capacity` entries. */
  append(request: {
    scope: string;
    caller: string;
    entries: Json[];
    capacity: number;
    /** Removes the earlier entries. */
    replaces?: boolean;
    /**
     * Marks the list as a chat's history, which expires when nothing was appended for the retention period of chats.
     */
    expires?: boolean;
  }): Promise<void>;
  list(scope: string): Promise<Json[]>;
  forget(scope: string): Promise<void>;
}

export interface OutsideCall {
  url: string;
  method: string;
  headers: Headers;
  body?: string | Uint8Array | ReadableStream<Uint8Array>;
  signal?: AbortSignal;
  /** The timeout for the response headers. Waiting for a limit does not count. */
  timeoutMs?: number;
  /** For the whole call, to the end of its answer. 15 minutes by default. */
  deadline?: Deadline;
  /**
   * When a limit delays the call, wait instead of throwing `Backoff`, because the work before the call cannot be
   * repeated.
   */
  waitsInPlace?: boolean;
  /** Called when the request is sent, after every limit has allowed it. */
  onSent?(): void;
  /** For a call to a model: an estimate of its tokens, which `settleTokens` corrects. */
  tokens?: number;
  /** The credential in use, whose host restrictions and limits apply. */
  credential?: Credential;
}

/** Everything that a node needs from outside the engine. */
export interface Services {
  evaluator: Evaluator;
  files: FileStore;
  memory: Memory;
  /** Sends a single request through the egress guard, as every outside HTTP call must. It follows no redirect. */
  fetch(call: OutsideCall): Promise<Response>;
  /** Corrects the call's token limits by the difference between the tokens used and the estimate. */
  settleTokens(call: Pick<OutsideCall, 'url' | 'credential'>, difference: number): Promise<void>;
  /**
   * Runs the model named at the end of the call's URL, on the call's JSON body. Absent when the Worker has no AI
   * binding.
   */
  workersAi?(call: OutsideCall): Promise<Response>;
  /** Sends a message through the server of an `smtp` credential, and gives its receipt. */
  sendMail(call: { credential: Credential; mail: Mail; signal?: AbortSignal }): Promise<JsonObject>;
  /** Runs `work` on a connection of its own to the server of a `postgres` credential. */
  withPostgres<T>(
    options: SqlOptions & { credential: Credential },
    work: (session: SqlSession) => Promise<T>,
  ): Promise<T>;
  /** The current token of an OAuth2 credential. `rejected` is one that a server has just refused. */
  accessToken(credential: Credential, rejected?: string): Promise<string>;
  /** Queues a delivery, which is retried until the endpoint accepts it. A repeat with the same `key` adds nothing. */
  deliver(delivery: {
    key: string;
    executionId: string;
    body: string;
    request: OwnRequest;
  }): Promise<{ deliveryId: string; webhookId: string }>;
  /** Finds a credential by id, or else by name, as old exports refer to them. */
  credential(type: string, reference: { id?: string; name?: string }): Promise<Credential>;
}

/** What a node needs to call an outside service, whether it runs, polls or registers a hook. */
export interface ServiceContext<P> {
  /** Resolved and checked: for the item in `each`, for the first item in `run`. */
  parameters: P;
  services: Services;
  /** Aborted when the execution is stopped, times out or loses its lease. */
  signal: AbortSignal;
  /** The node's credential of this type. Its secrets are hidden in errors from then on. */
  credential(type: string): Promise<Credential>;
}
