import type { Evaluator } from '../expressions/evaluator.ts';

/** What a node outside the sandbox gets through, on a slow machine. */
const ITEMS_PER_SECOND = 50_000;

export interface Allowance {
  steps: number;
  seconds: number;
}

/**
 * How much one invocation may do before it saves its work and leaves the rest to another. Deployed, the clock stands
 * still during computation, so the time is reckoned from items and from the sandbox's steps. Those of others in the
 * isolate count too, which only makes it stop sooner.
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

  /** Takes one step over that many items. False when nothing was left for it. */
  spend(items = 0): boolean {
    const isLeft = this.#steps-- > 0 && this.#reading + this.#items / ITEMS_PER_SECOND < this.#upAt;
    this.#items += items;
    return isLeft;
  }

  /** Whether the sandbox has left any. A step that was granted asks again, since others may have computed meanwhile. */
  get hasTime(): boolean {
    return this.#reading < this.#upAt;
  }

  get #reading(): number {
    return this.#evaluator.sandbox?.spentSeconds ?? 0;
  }
}
