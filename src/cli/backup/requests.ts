import type { AnswerOf, BodyOf, RouteName } from '../../client/index.ts';
import { sleep } from '../../lib/time.ts';
import { Unreachable } from '../http.ts';
import type { Instance } from '../instance.ts';

const RETRY_DELAYS_MS = [500, 2000, 8000];

/** Retries a request that got no answer, so that one does not fail a long job. Every step is idempotent. */
export async function withRetry<T>(step: () => Promise<T>): Promise<T> {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      await sleep(delay);
    }
  }
  return step();
}

export function post<Name extends RouteName & `POST ${string}`>(
  instance: Instance,
  name: Name,
  body?: BodyOf<Name>,
): Promise<AnswerOf<Name>> {
  return withRetry(() => instance.call('POST', name.slice('POST '.length), body));
}

/** Maps a few items concurrently, and yields the results in the items' order. */
export async function* mapConcurrently<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  work: (item: Item) => Promise<Result>,
  concurrency = 4,
): AsyncGenerator<Result> {
  const inFlight: Promise<Result>[] = [];
  for await (const item of items) {
    const result = work(item);
    // Avoids an unhandled rejection: the error is thrown when this result is yielded.
    result.catch(() => undefined);
    inFlight.push(result);
    if (inFlight.length >= concurrency) yield* inFlight.splice(0, 1);
  }
  yield* inFlight;
}
