/** Seeded choices, by mulberry32. */
export class Chance {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  fraction() {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  happens(probability: number) {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  between(min: number, max: number) {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  oneOf<T>(choices: readonly T[]) {
    return choices[this.between(0, choices.length - 1)];
  }
}
