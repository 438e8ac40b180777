import type { Evaluator } from '../expressions/evaluator.ts';

/** The throughput of a node outside the sandbox, on a slow machine. */
const ITEMS_PER_SECOND = 50_000;

export interface Allowance {
  steps: number;
  seconds: number;
}

/**
 * How much one invocation may do before it saves its work and leaves the rest to another. Deployed, the clock stands
 * still during computation, so the time is estimated from items and from the sandbox's steps. Steps of other executions
 * in the isolate count too, which only ends the budget sooner.
 */
export class WorkBudget {
  readonly #evaluator: Evaluator;
  #steps: number;
  /** The reading of the sandbox's meter at which the time is up. */
  readonly #upAt: number;
  #items = 0;

  constructor(evaluator: Evaluator, { steps, seconds }: Allowance) {
    this.#evaluator = evaluator;
    this.#steps = steps;
    this.#upAt = this.#reading + seconds;
  }

  /** Charges one step over that many items. False when the budget was already used up. */
  spend(items = 0): boolean {
    const isLeft = this.#steps-- > 0 && this.#reading + this.#items / ITEMS_PER_SECOND < this.#upAt;
    this.#items += items;
    return isLeft;
  }

  /** Whether compute time remains. A granted step checks again, since other executions may have computed meanwhile. */
  get hasTime(): boolean {
    return this.#reading < this.#upAt;
  }

  get #reading(): number {
    return this.#evaluator.sandbox?.spentSeconds ?? 0;
  }
}
