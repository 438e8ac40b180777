import { LIMITS } from '../limits.ts';
import type { AcquireResult } from './queue.ts';
import { gapMs, MAX_QUEUE_WAIT_MS } from './retry-times.ts';
import { blockerOf, type LimiterState } from './state.ts';

/** An execution, and the time for which it waits. */
export type DeferredCaller = [executionId: string, until: number];

const MAX_TRACKED = 10_000;
/** An early wake-up whose caller has not returned by then counts as lost. */
const WAKE_TIMEOUT_MS = 2000;

/**
 * The executions that were deferred for lack of a permit, oldest first. Their retry times are estimates, so they are
 * woken early when permits would go unused. Losing an entry is harmless: the execution returns at its retry time.
 */
export class DeferredCallers {
  readonly #deferred = new Map<string, number>();
  readonly #wokenAt = new Map<string, number>();

  arrived(executionId: string): void {
    this.#deferred.delete(executionId);
    this.#wokenAt.delete(executionId);
  }

  answered(executionId: string, result: AcquireResult): void {
    if (result.verdict !== 'later' || result.because !== 'concurrency') return;
    if (this.#deferred.size < MAX_TRACKED) this.#deferred.set(executionId, result.until);
  }

  /** Picks enough callers to fill the free permits and a queue short enough to be served within MAX_QUEUE_WAIT_MS. */
  wakeEarly(state: LimiterState, queued: number, now: number): DeferredCaller[] {
    if (this.#deferred.size === 0 || blockerOf(state, now)?.until !== undefined || state.probeAt !== undefined)
      return [];
    for (const [id, at] of this.#wokenAt) if (at + WAKE_TIMEOUT_MS < now) this.#wokenAt.delete(id);
    const permits = state.limits?.concurrency ?? LIMITS.defaultConcurrency;
    const queueLength = Math.min(2 * permits, Math.floor(MAX_QUEUE_WAIT_MS / 2 / Math.max(gapMs(state, now), 1)));
    const wanted = permits + queueLength - Object.keys(state.permits).length - queued - this.#wokenAt.size;
    const woken: DeferredCaller[] = [];
    for (const [id, until] of this.#deferred) {
      if (woken.length >= wanted) break;
      this.#deferred.delete(id);
      if (until <= now) continue;
      this.#wokenAt.set(id, now);
      woken.push([id, until]);
    }
    return woken;
  }
}
