import { StoreUnavailable } from '../../workflow/errors.ts';

const MAX_ITEMS = 64;
/** A call may be 32 MiB, at two bytes a character. */
const MAX_CHARACTERS = 4_000_000;
/** Bounds the wait for the previous batch, so that a distant or slow Durable Object does not cost two round trips. */
const MAX_LINGER_MS = 25;
/** Reached only when the platform has ended the request that sends the batch. */
const RESULT_TIMEOUT_MS = 60_000;

type Context = Pick<ExecutionContext, 'waitUntil'>;
type Outcome<Out> = { results: Out[] } | { error: unknown };

/** One call, and the requests that wait for it to return. */
class Batch<In, Out> {
  readonly items: In[] = [];
  characters = 0;
  readonly #openedAt = Date.now();
  readonly #listeners = new Set<(outcome: Outcome<Out> | undefined) => void>();

  isOpen(): boolean {
    // A batch is this overdue only if the request that should send it has ended.
    const isOverdue = Date.now() - this.#openedAt >= 10 * MAX_LINGER_MS;
    return !isOverdue && this.items.length < MAX_ITEMS && this.characters < MAX_CHARACTERS;
  }

  /**
   * In workerd a promise belongs to the request that made it. So each request waits on one of its own, with a timer
   * of its own, without which the wait would be taken for a hang.
   */
  async awaitOutcome(timeoutMs: number): Promise<Outcome<Out> | undefined> {
    const { promise, resolve } = Promise.withResolvers<Outcome<Out> | undefined>();
    const timer = setTimeout(resolve, timeoutMs, undefined);
    this.#listeners.add(resolve);
    const outcome = await promise;
    this.#listeners.delete(resolve);
    clearTimeout(timer);
    return outcome;
  }

  settle(outcome: Outcome<Out>): void {
    for (const notify of this.#listeners) notify(outcome);
  }
}

/**
 * Lets simultaneous requests of one isolate share a call, and so a commit. A request that is alone goes at once. While
 * a call is in flight, the next request opens a batch and later sends it, and requests that arrive meanwhile join that
 * batch.
 */
export class Batcher<In, Out> {
  readonly #open = new Map<string, Batch<In, Out>>();
  readonly #latest = new Map<string, Batch<In, Out>>();

  /** Items with the same `key` may share a call. `call` returns a result for each item, in order. */
  async add(context: Context, key: string, item: In, call: (items: In[]) => Promise<Out[]>): Promise<Out> {
    const open = this.#open.get(key);
    const isJoining = open?.isOpen() === true;
    const batch = open && isJoining ? open : new Batch<In, Out>();
    const index = batch.items.push(item) - 1;
    batch.characters += charactersIn(item);
    const settled = isJoining ? batch.awaitOutcome(RESULT_TIMEOUT_MS) : this.#send(key, batch, call);
    // The call must outlast the request that sends the batch, whose client may disconnect.
    if (!isJoining) context.waitUntil(settled);
    const outcome = await settled;
    if (outcome && 'error' in outcome) throw outcome.error;
    const result = outcome?.results[index];
    if (result === undefined) throw new StoreUnavailable("The workflow's coordinator did not answer.");
    return result;
  }

  async #send(key: string, batch: Batch<In, Out>, call: (items: In[]) => Promise<Out[]>): Promise<Outcome<Out>> {
    const previous = this.#latest.get(key);
    this.#latest.set(key, batch);
    if (previous) {
      this.#open.set(key, batch);
      await previous.awaitOutcome(MAX_LINGER_MS);
      if (this.#open.get(key) === batch) this.#open.delete(key);
    }
    const outcome = await call(batch.items).then(
      (results) => ({ results }),
      (error: unknown) => ({ error }),
    );
    if (this.#latest.get(key) === batch) this.#latest.delete(key);
    batch.settle(outcome);
    return outcome;
  }
}

/** The length of all the text in a message. */
function charactersIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return typeof value === 'string' ? value.length : 0;
  let characters = 0;
  for (const part of Object.values(value)) characters += charactersIn(part);
  return characters;
}
