import { backoffMs } from '../../../lib/backoff.ts';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef } from '../../../workflow/items.ts';
import { getOwn, isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { BaseContext } from '../../definition.ts';
import type { Answer } from '../../http/answer.ts';
import type { Api, ApiRequest, Paging } from './api.ts';
import { type Connection, send, VendorError } from './send.ts';

type Keep<T> = (body: Json, answer: Answer) => T | Promise<T>;

export interface ListOptions {
  /** The dotted path of the entries in each answer. Empty when the answer is the list. */
  at: string;
  limit?: number;
  /** Overrides the API's paging. */
  paging?: Paging;
}

/**
 * Calls a vendor. In a node each call is a durable step, so one that is done is not repeated after a wait or a crash,
 * and a rate limit is waited out without a runner. `T` is what the vendor documents; it is not checked.
 */
export interface Caller {
  /**
   * Returns the response's JSON, or `{}` if it is empty. With `keep`, returns the result of `keep`, which must be JSON.
   */
  call<T = JsonObject>(request: ApiRequest, keep?: Keep<T>): Promise<T>;
  list<T = JsonObject>(request: ApiRequest, options: ListOptions): Promise<T[]>;
  /** Streams the answer to the file store. */
  download(request: ApiRequest): Promise<FileRef>;
}

type CallerContext = Pick<BaseContext<unknown>, 'services' | 'signal' | 'credential'> &
  Partial<Pick<BaseContext<unknown>, 'step' | 'wait' | 'scope'>> & { parameters: unknown };

type Attempt = { value: Json } | { pauseMs: number };

const RATE_LIMIT_RETRY = { firstMs: 2000, maxMs: 64_000 };

/** The credential type that a node's `authentication` chooses. */
export function credentialTypeOf({ credentials }: Api, parameters: unknown): string | undefined {
  const chosen = isObject(parameters) ? parameters.authentication : undefined;
  return chosen === undefined ? Object.values(credentials)[0] : getOwn(credentials, String(chosen));
}

/** Without durable steps, as in a trigger, calls are not checkpointed and a rate limit is a failure. */
export async function createCaller(api: Api, context: CallerContext): Promise<Caller> {
  const type = credentialTypeOf(api, context.parameters);
  const stored = type === undefined ? undefined : await context.credential(type);
  const credential = stored && { ...stored, data: { ...stored.data, ...api.credentialData } };
  const connection: Connection = { api, credential, services: context.services, signal: context.signal };
  const call: Caller['call'] = <T>(request: ApiRequest, keep?: Keep<T>) =>
    withRetry(api, context, async () => {
      const { body, answer } = await send(connection, request);
      return keep ? keep(body, answer) : ((body ?? {}) as T);
    });
  return {
    call,
    list: (request, options) => listPages(api, call, request, options),
    download: (request) =>
      withRetry(api, context, async () => (await send(connection, request, true)).answer.file as FileRef),
  };
}

async function withRetry<T>({ name }: Api, { step, wait, scope }: CallerContext, work: () => Promise<T>): Promise<T> {
  if (!step || !wait || !scope) return work();
  for (let waits = 0; ; waits++) {
    const attempt = await step(`call ${name}`, async (): Promise<Attempt> => {
      try {
        return { value: ((await work()) ?? null) as Json };
      } catch (error) {
        if (!(error instanceof VendorError && error.throttled) || waits >= LIMITS.appRateLimitWaits) throw error;
        const pauseMs = error.throttled.ms ?? backoffMs(RATE_LIMIT_RETRY, waits);
        if (pauseMs > LIMITS.retryAfterSeconds * 1000) throw error;
        return { pauseMs };
      }
    });
    if ('value' in attempt) return attempt.value as T;
    await wait(`limit of ${name}`, { reason: `the rate limit of ${name}`, until: scope.now() + attempt.pauseMs });
  }
}

async function listPages<T>(api: Api, call: Caller['call'], first: ApiRequest, options: ListOptions): Promise<T[]> {
  const { at, limit = Number.POSITIVE_INFINITY, paging = api.paging } = options;
  const entries: T[] = [];
  const cursors = new Set<string>();
  let cursor: string | undefined;
  while (entries.length < limit) {
    const wanted = limit - entries.length;
    const page = await call(paging?.request(first, { cursor, wanted }) ?? first, (body, answer) => {
      // Many vendors leave out a list that is empty.
      const found = (at === '' ? body : getPath(body, at)) ?? [];
      if (!Array.isArray(found)) throw new NodeError(`${api.name} answered without a list${at && ` at "${at}"`}.`);
      const next = paging?.next(body, answer);
      return {
        found: found.slice(0, wanted) as T[],
        next: /^(?:string|number)$/.test(typeof next) ? String(next) : '',
      };
    });
    for (const entry of page.found) entries.push(entry);
    if (page.next === '') break;
    if (cursors.has(page.next)) throw new NodeError(`${api.name} named a page that it had already given.`);
    cursor = page.next;
    cursors.add(cursor);
  }
  return entries;
}
