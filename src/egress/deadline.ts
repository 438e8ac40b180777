import { LIMITS } from '../limits.ts';
import { Unreachable } from './errors.ts';

/** A longer delay overflows, and the timer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A timeout that the user has set above the usual deadline would otherwise have no effect. */
export function defaultDeadlineSeconds(timeoutMs = 0): number {
  return Math.max(LIMITS.outsideCallDeadlineSeconds, timeoutMs / 1000);
}

export interface Watch {
  /** Aborted when the deadline passes or the caller aborts, with that as its reason. */
  signal: AbortSignal;
  /** Settles as `work` does, unless `signal` is aborted first. */
  race<T>(work: Promise<T>): Promise<T>;
  /** Idempotent. It must be called, as a timer left running would keep a Durable Object awake, and billed. */
  stop(): void;
}

/**
 * The time that one outside call may take in all: connecting, sending, redirects and reading the answer. The clock runs
 * only while it is watched, so waiting for a limit between two requests does not count.
 */
export class Deadline {
  readonly #seconds: number;
  readonly #option: string | undefined;
  #usedMs = 0;

  /** `option` names the setting that changes it, if the caller has one. */
  constructor(seconds = defaultDeadlineSeconds(), option?: string) {
    this.#seconds = seconds;
    this.#option = option;
  }

  watch(host: string, caller?: AbortSignal): Watch {
    caller?.throwIfAborted();
    const leftMs = this.#seconds * 1000 - this.#usedMs;
    if (leftMs <= 0) throw this.#passed(host);
    const aborter = new AbortController();
    const aborted = Promise.withResolvers<never>();
    aborted.promise.catch(() => undefined);
    let since: number | undefined = Date.now();
    const stop = (): void => {
      if (since !== undefined) this.#usedMs += Date.now() - since;
      since = undefined;
      clearTimeout(timer);
      caller?.removeEventListener('abort', follow);
    };
    const abort = (reason: unknown): void => {
      stop();
      aborted.reject(reason);
      aborter.abort(reason);
    };
    const follow = (): void => abort(caller?.reason);
    const timer = setTimeout(() => abort(this.#passed(host)), Math.min(leftMs, MAX_TIMER_MS));
    caller?.addEventListener('abort', follow);
    return { signal: aborter.signal, race: (work) => Promise.race([aborted.promise, work]), stop };
  }

  /** Ends on time even if `work` ignores its signal. */
  async run<T>(host: string, caller: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { signal, race, stop } = this.watch(host, caller);
    try {
      return await race(work(signal));
    } finally {
      stop();
    }
  }

  #passed(host: string): Unreachable {
    const wayOut = this.#option ? ` To allow longer, raise "${this.#option}".` : '';
    const message = `The call to ${host} did not end within its deadline of ${this.#seconds} s.${wayOut}`;
    return new Unreachable(message, 'ECONNABORTED');
  }
}
