/** The platform's six retries are over by then, so it has abandoned an alarm that is this late. */
const GIVEN_UP_AFTER_MS = 180_000;

/**
 * A Durable Object's single alarm. Setting it is a billed write, so it moves to a later time only after it has fired.
 */
export class Alarm {
  readonly #storage: DurableObjectStorage;
  #at = Number.POSITIVE_INFINITY;
  #isFiring = false;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  async load(): Promise<void> {
    this.#at = (await this.#storage.getAlarm()) ?? Number.POSITIVE_INFINITY;
  }

  fireBy(time: number): void {
    if (this.#isFiring) return;
    const now = Date.now();
    const isGivenUp = this.#at < now - GIVEN_UP_AFTER_MS;
    if (time >= this.#at && !isGivenUp) return;
    this.#at = isGivenUp ? now : Math.max(Math.ceil(time), now);
    void this.#storage.setAlarm(this.#at);
  }

  /** Drops the cached alarm time, so that the next `fireBy` sets the alarm even if it seems to be set. */
  invalidate(): void {
    this.#at = Number.POSITIVE_INFINITY;
  }

  /**
   * Sets no alarm while `work` runs; the caller must set one afterwards. The platform retries an alarm that a crash
   * interrupts only if no other alarm was set meanwhile, and that other alarm might be months away.
   */
  async whileFiring(work: () => Promise<void>): Promise<void> {
    this.#isFiring = true;
    try {
      await work();
    } finally {
      this.#isFiring = false;
      this.invalidate();
    }
  }
}
