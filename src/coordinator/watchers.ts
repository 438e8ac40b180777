/** Callers that wait for an execution to change. They live in memory only: after a restart each calls again. */
export class Watchers {
  readonly #bySeq = new Map<number, Set<() => void>>();

  /** Runs `check` after each change, until it returns a value or the timeout passes. */
  async until<T>(seq: number, timeoutMs: number, check: () => T | undefined): Promise<T | undefined> {
    const deadline = Date.now() + timeoutMs;
    for (;;) {
      const seen = check();
      if (seen !== undefined || Date.now() >= deadline) return seen;
      await this.#change(seq, deadline - Date.now());
    }
  }

  notify(changed: Iterable<number>): void {
    for (const seq of changed) for (const wake of this.#bySeq.get(seq) ?? []) wake();
  }

  #change(seq: number, timeoutMs: number): Promise<void> {
    const waiting = this.#bySeq.get(seq) ?? new Set();
    this.#bySeq.set(seq, waiting);
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        waiting.delete(wake);
        if (waiting.size === 0) this.#bySeq.delete(seq);
        resolve();
      };
      const timer = setTimeout(wake, timeoutMs);
      waiting.add(wake);
    });
  }
}
