import { callCoordinator } from '../coordinator/client.ts';
import { BackedUpObject } from '../store/backup/backed-up-object.ts';
import { parseExecutionId } from '../workflow/ids.ts';
import { type Absentee, Absentees } from './absentees.ts';
import { appoint } from './appointments.ts';
import * as rules from './gate.ts';
import { type Admission, type Caller, serve } from './line.ts';
import type { Limits } from './settings.ts';
import { type DestinationState, stateOf } from './state.ts';

const KEY = 'gate';

/** One for each destination that has limits, or that has asked callers to hold back. Idle, it sets no timer. */
export class Limiter extends BackedUpObject {
  #gate = this.ctx.storage.kv.get<rules.Gate>(KEY) ?? rules.newGate();
  /** Only in memory: if the object restarts, these callers get an error and their nodes run again. */
  readonly #line: Caller[] = [];
  readonly #absentees = new Absentees();
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** With `executionId`, a caller that is sent away can be woken before its time. */
  acquire(executionId?: string, tokens?: number): Promise<Admission> {
    if (executionId) this.#absentees.arrived(executionId);
    return new Promise((resolve) => {
      const answer = (admission: Admission): void => {
        if (executionId) this.#absentees.answered(executionId, admission);
        resolve(admission);
      };
      this.#change((arrivedAt) => this.#line.push({ permit: crypto.randomUUID(), arrivedAt, tokens, answer }));
    });
  }

  spend(tokens: number): void {
    this.#change((now) => rules.spend(this.#gate, tokens, now));
  }

  renew(permit: string): void {
    this.#change((now) => rules.renew(this.#gate, permit, now));
  }

  /** After a 429, gives the time at which to repeat the call, unless the caller is to take the 429 as its answer. */
  release(permit: string, outcome: rules.Outcome): number | undefined {
    const gate = this.#gate;
    return this.#change((now) => {
      rules.release(gate, permit, outcome, now);
      if (outcome.kind !== 'throttled' || !rules.repeatsThrottled(gate)) return undefined;
      return appoint(gate, { kind: 'retryAfter', until: gate.heldUntil }, now, Math.random());
    });
  }

  /** For a 429 to a call that had no permit. Gives the end of the hold. */
  hold(retryAfterMs: number): number {
    this.#change((now) => rules.hold(this.#gate, retryAfterMs, now));
    return this.#gate.heldUntil;
  }

  configure(limits: Limits): DestinationState {
    this.#change(() => rules.configure(this.#gate, limits));
    return this.state();
  }

  async remove(): Promise<void> {
    this.#change(() => {
      this.#gate = rules.newGate();
    });
    await this.ctx.storage.deleteAll();
  }

  reset(): DestinationState {
    this.#change(() => rules.reset(this.#gate));
    return this.state();
  }

  state(): DestinationState {
    return stateOf(this.#gate, Date.now());
  }

  protected override reload(): void {
    this.#gate = this.ctx.storage.kv.get<rules.Gate>(KEY) ?? rules.newGate();
  }

  // Answers leave the object only once the write is durable, so a permit that a caller has survives a restart.
  #change<T>(change: (now: number) => T): T {
    const now = Date.now();
    const result = change(now);
    const next = serve(this.#gate, this.#line, now, Math.random);
    this.ctx.storage.kv.put(KEY, this.#gate);
    this.#wake(this.#absentees.recall(this.#gate, this.#line.length, now));
    clearTimeout(this.#timer);
    if (next !== undefined) this.#timer = setTimeout(() => this.#change(() => undefined), next - now);
    return result;
  }

  #wake(absentees: Absentee[]): void {
    for (const [workflowId, waits] of Map.groupBy(absentees, ([id]) => parseExecutionId(id)?.workflowId ?? '')) {
      callCoordinator(this.env, workflowId, (coordinator) => coordinator.wake(waits)).catch(() => undefined);
    }
  }
}
