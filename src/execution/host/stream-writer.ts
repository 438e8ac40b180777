import { callCoordinator } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import { sleep } from '../../lib/time.ts';
import { workflowIdOf } from './facts.ts';

/** A model writes many pieces a second, and each call to the coordinator counts against an invocation's limits. */
const GAP_MS = 100;

/** Sends the parts of an answer to the coordinator, in order. What arrives during one call shares the next. */
export class StreamWriter {
  readonly #env: Env;
  readonly #executionId: string;
  #unsent = '';
  /** Settles when all that was written has been sent. It never rejects: the answer itself is stored in any case. */
  sending: Promise<void> | undefined;

  constructor(env: Env, executionId: string) {
    this.#env = env;
    this.#executionId = executionId;
  }

  write(text: string): void {
    this.#unsent += text;
    if (this.#unsent) this.sending ??= this.#send();
  }

  async #send(): Promise<void> {
    const id = this.#executionId;
    while (this.#unsent) {
      const text = this.#unsent;
      this.#unsent = '';
      await callCoordinator(this.#env, workflowIdOf(id), (coordinator) => coordinator.relay(id, text)).catch(
        () => undefined,
      );
      await sleep(GAP_MS);
    }
    this.sending = undefined;
  }
}
