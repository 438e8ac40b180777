import { callCoordinator } from '../coordinator/client.ts';
import { BackedUpDurableObject } from '../store/backup/backed-up-durable-object.ts';
import { parseExecutionId } from '../workflow/ids.ts';
import { type DeferredCaller, DeferredCallers } from './deferred-callers.ts';
import { type DestinationState, describeDestination } from './describe.ts';
import { type AcquireResult, type Caller, serve } from './queue.ts';
import { scheduleRetry } from './retry-times.ts';
import type { Limits } from './settings.ts';
import * as rules from './state.ts';

const STATE_KEY = 'gate';

/** One for each destination that has limits, or that has asked callers to hold back. Idle, it sets no timer. */
export class Limiter extends BackedUpDurableObject {
  #state = this.ctx.storage.kv.get<rules.LimiterState>(STATE_KEY) ?? rules.newLimiterState();
  /** Only in memory: if the Durable Object restarts, these callers get an error and their nodes run again. */
  readonly #queue: Caller[] = [];
  readonly #deferred = new DeferredCallers();
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** With `executionId`, a deferred caller can be woken before its retry time. */
  acquire(executionId?: string, tokens?: number): Promise<AcquireResult> {
    if (executionId) this.#deferred.arrived(executionId);
    return new Promise((resolve) => {
      const answer = (result: AcquireResult): void => {
        if (executionId) this.#deferred.answered(executionId, result);
        resolve(result);
      };
      this.#change((arrivedAt) => this.#queue.push({ permit: crypto.randomUUID(), arrivedAt, tokens, answer }));
    });
  }

  spend(tokens: number): void {
    this.#change((now) => rules.spend(this.#state, tokens, now));
  }

  renew(permit: string): void {
    this.#change((now) => rules.renew(this.#state, permit, now));
  }

  /** After a 429, gives the time at which to repeat the call, unless the caller is to take the 429 as its answer. */
  release(permit: string, outcome: rules.Outcome): number | undefined {
    const state = this.#state;
    return this.#change((now) => {
      rules.release(state, permit, outcome, now);
      if (outcome.kind !== 'throttled' || !rules.repeatsThrottled(state)) return undefined;
      return scheduleRetry(state, { kind: 'retryAfter', until: state.heldUntil }, now, Math.random());
    });
  }

  /** For a 429 to a call that had no permit. Gives the end of the hold. */
  hold(retryAfterMs: number): number {
    this.#change((now) => rules.hold(this.#state, retryAfterMs, now));
    return this.#state.heldUntil;
  }

  configure(limits: Limits): DestinationState {
    this.#change(() => rules.configure(this.#state, limits));
    return this.state();
  }

  async remove(): Promise<void> {
    this.#change(() => {
      this.#state = rules.newLimiterState();
    });
    await this.ctx.storage.deleteAll();
  }

  reset(): DestinationState {
    this.#change(() => rules.reset(this.#state));
    return this.state();
  }

  state(): DestinationState {
    return describeDestination(this.#state, Date.now());
  }

  protected override reload(): void {
    this.#state = this.ctx.storage.kv.get<rules.LimiterState>(STATE_KEY) ?? rules.newLimiterState();
  }

  // Results leave the Durable Object only once the write is durable, so a granted permit survives a restart.
  #change<T>(change: (now: number) => T): T {
    const now = Date.now();
    const result = change(now);
    const next = serve(this.#state, this.#queue, now, Math.random);
    this.ctx.storage.kv.put(STATE_KEY, this.#state);
    this.#wake(this.#deferred.wakeEarly(this.#state, this.#queue.length, now));
    clearTimeout(this.#timer);
    if (next !== undefined) this.#timer = setTimeout(() => this.#change(() => undefined), next - now);
    return result;
  }

  #wake(callers: DeferredCaller[]): void {
    for (const [workflowId, waits] of Map.groupBy(callers, ([id]) => parseExecutionId(id)?.workflowId ?? '')) {
      callCoordinator(this.env, workflowId, (coordinator) => coordinator.wake(waits)).catch(() => undefined);
    }
  }
}
