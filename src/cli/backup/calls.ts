import type { AnswerOf, BodyOf, RouteName } from '../../client/index.ts';
import { sleep } from '../../lib/time.ts';
import { Unreachable } from '../http.ts';
import type { Instance } from '../instance.ts';

const RETRY_DELAYS_MS = [500, 2000, 8000];

/** Long work must not fail on one lost answer, and each of its steps is safe to repeat. */
export async function patiently<T>(step: () => Promise<T>): Promise<T> {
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
  return patiently(() => instance.call('POST', name.slice('POST '.length), body));
}

/** Gives the results in the items' order, with a few under way at a time. */
export async function* ahead<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  work: (item: Item) => Promise<Result>,
  atOnce = 4,
): AsyncGenerator<Result> {
  const underWay: Promise<Result>[] = [];
  for await (const item of items) {
    const result = work(item);
    // Its failure is thrown when its turn comes.
    result.catch(() => undefined);
    underWay.push(result);
    if (underWay.length >= atOnce) yield* underWay.splice(0, 1);
  }
  yield* underWay;
}
