import type { HostFunctions } from '../../sandbox/session.ts';
import { getOwn } from '../../workflow/json.ts';

export type ErrandResult = { value?: unknown; bytes?: Uint8Array };
export type ErrandKinds = Record<string, (...values: never[]) => Promise<ErrandResult>>;

/** The work that the host does for code while the code waits. */
export class Errands {
  readonly #kinds: ErrandKinds;
  readonly #results = new Map<number, ErrandResult | { error: unknown }>();
  readonly #ended: number[] = [];
  #begun = 0;
  #reported = 0;
  #notify = (): void => {};

  constructor(kinds: ErrandKinds) {
    this.#kinds = kinds;
  }

  get arePending(): boolean {
    return this.#reported < this.#begun;
  }

  get functions(): HostFunctions {
    return {
      beginErrand: (kind: string, ...values: never[]) => this.#begin(getOwn(this.#kinds, kind)?.(...values)),
      errandValue: (id: number) => this.#resultOf(id).value,
      errandBytes: (id: number) => {
        const { bytes } = this.#resultOf(id);
        this.#results.delete(id);
        return bytes;
      },
    };
  }

  /** The next errand to end. It gives nothing if the time is up or the signal is aborted first. */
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

  #begin(work: Promise<ErrandResult> | undefined): number {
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

  #resultOf(id: number): ErrandResult {
    const result = this.#results.get(id) ?? {};
    if (!('error' in result)) return result;
    this.#results.delete(id);
    throw result.error;
  }
}
