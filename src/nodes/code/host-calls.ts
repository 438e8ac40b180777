import type { HostFunctions } from '../../sandbox/host/types.ts';
import { getOwn } from '../../workflow/json.ts';

export type HostCallResult = { value?: unknown; bytes?: Uint8Array };
export type HostCallKinds = Record<string, (...values: never[]) => Promise<HostCallResult>>;

/** The asynchronous host calls of one run of code, such as HTTP requests and file access. */
export class AsyncHostCalls {
  readonly #kinds: HostCallKinds;
  readonly #results = new Map<number, HostCallResult | { error: unknown }>();
  readonly #ended: number[] = [];
  #begun = 0;
  #reported = 0;
  #notify = (): void => {};

  constructor(kinds: HostCallKinds) {
    this.#kinds = kinds;
  }

  get arePending(): boolean {
    return this.#reported < this.#begun;
  }

  get functions(): HostFunctions {
    return {
      beginHostCall: (kind: string, ...values: never[]) => this.#begin(getOwn(this.#kinds, kind)?.(...values)),
      hostCallValue: (id: number) => this.#resultOf(id).value,
      hostCallBytes: (id: number) => {
        const { bytes } = this.#resultOf(id);
        this.#results.delete(id);
        return bytes;
      },
    };
  }

  /** The id of the next host call to end. Gives nothing if the time is up or the signal is aborted first. */
  async next(milliseconds: number, signal: AbortSignal): Promise<number | undefined> {
    if (this.#ended.length === 0 && (milliseconds > 0 || this.arePending)) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const wake = (): void => resolve();
      const timer = setTimeout(wake, Math.max(milliseconds, 0));
      this.#notify = wake;
      signal.addEventListener('abort', wake);
      await promise;
      signal.removeEventListener('abort', wake);
      clearTimeout(timer);
    }
    const id = this.#ended.shift();
    if (id !== undefined) this.#reported++;
    return id;
  }

  #begin(work: Promise<HostCallResult> | undefined): number {
    const id = ++this.#begun;
    void Promise.resolve(work)
      .catch((error: unknown) => ({ error }))
      .then((result = {}) => {
        this.#results.set(id, result);
        this.#ended.push(id);
        this.#notify();
      });
    return id;
  }

  #resultOf(id: number): HostCallResult {
    const result = this.#results.get(id) ?? {};
    if (!('error' in result)) return result;
    this.#results.delete(id);
    throw result.error;
  }
}
