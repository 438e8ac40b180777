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
 * What a workflow remembers between executions, changed in one step so that simultaneous executions agree.
 * `caller` names one node run: repeated after a crash, it gets the answer that it got before.
 */
export interface Memory {
  /** Records the keys and says which were new. The oldest are forgotten past `capacity`. */
  markSeen(request: { scope: string; caller: string; keys: string[]; capacity: number }): Promise<boolean[]>;
  /** Raises a mark to `value` if that is higher, and gives the mark as it stood. */
  raiseMark(request: { scope: string; caller: string; value: number }): Promise<number | undefined>;
  /** Appends to a list that keeps its last `capacity` entries. */
  append(request: {
    scope: string;
    caller: string;
    entries: Json[];
    capacity: number;
    /** The earlier entries go. */
    replaces?: boolean;
    /** The list is a chat's, and is forgotten when it has not grown for as long as chats are kept. */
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
  /** How long the answer may take to begin. Waiting for a limit does not count. */
  timeoutMs?: number;
  /** When a limit holds the call back, wait and do not throw `Backoff`: what came before it cannot be repeated. */
  waitsInPlace?: boolean;
  /** Called as the request leaves, once every limit has let it through. */
  onSent?(): void;
  /** For a call of a model: a guess at the tokens that it uses, which `settleTokens` corrects. */
  tokens?: number;
  /** The credential in use, whose host restrictions and limits apply. */
  credential?: Credential;
}

/** Everything that a node needs from outside the engine. */
export interface Services {
  evaluator: Evaluator;
  files: FileStore;
  memory: Memory;
  /** The one way out: a single guarded request. It follows no redirect. */
  fetch(call: OutsideCall): Promise<Response>;
  /** Tells the limits of a call how many more tokens it used than it announced, or how many fewer. */
  settleTokens(call: Pick<OutsideCall, 'url' | 'credential'>, difference: number): Promise<void>;
  /** Runs the model that ends the call's URL, on the call's JSON body. Absent when the Worker has no AI binding. */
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
  /** Hands a request to a courier, which sends it until it is taken. The same `key` again adds nothing. */
  deliver(delivery: {
    key: string;
    executionId: string;
    body: string;
    request: OwnRequest;
  }): Promise<{ deliveryId: string; webhookId: string }>;
  /** Finds a credential by id, or else by name, as old exports refer to them. */
  credential(type: string, reference: { id?: string; name?: string }): Promise<Credential>;
}
