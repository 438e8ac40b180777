import type { Chance } from './chance.ts';
import { setTimeout, sleep } from './clock.ts';

export const FAULT = 'a simulated fault';

export const isFault = (error: unknown) => error instanceof Error && error.message === FAULT;

/** The network between two components. At a `rate` of 0 it only delays. */
export class Faults {
  readonly #chance: Chance;
  rate = 0;

  constructor(chance: Chance) {
    this.#chance = chance;
  }

  strikes(weight = 1) {
    return this.#chance.happens(this.rate * weight);
  }

  /** A queue's message: it may be lost, come twice, or come long after later ones. */
  post(deliver: () => void) {
    const copies = this.strikes(2) ? this.#chance.oneOf([0, 2]) : 1;
    for (let copy = 0; copy < copies; copy++) setTimeout(deliver, this.#delay());
  }

  /** A call. When it fails it has not arrived, or has, or still will. One that succeeds may also arrive again. */
  async call<T>(arrive: () => T, { repeatable = true } = {}): Promise<T> {
    const fate = this.strikes() ? this.#chance.oneOf(['lost', 'unanswered', 'late', 'repeated']) : 'sound';
    if (fate === 'late' || (fate === 'repeated' && repeatable)) {
      const delay = this.#chance.between(0, this.#chance.oneOf([500, 5000, 45_000]));
      void sleep(delay).then(arrive).catch(ignoreFault);
    }
    await sleep(this.#delay());
    if (fate === 'lost' || fate === 'late') throw new Error(FAULT);
    const answer = structuredClone(arrive());
    if (fate === 'unanswered') throw new Error(FAULT);
    if (this.strikes()) await sleep(this.#delay());
    return answer;
  }

  #delay() {
    return this.#chance.between(0, this.strikes() ? this.#chance.oneOf([2000, 40_000]) : 20);
  }
}

/** Errors other than simulated faults. The simulation checks for them after each step. */
export const findings: unknown[] = [];

export function ignoreFault(error: unknown): undefined {
  if (!isFault(error)) findings.push(error);
}

/** Retries until the call succeeds. */
export async function withRetry<T>(call: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await call();
    } catch (error) {
      ignoreFault(error);
      await sleep(700);
    }
  }
}
