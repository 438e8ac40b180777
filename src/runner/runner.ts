import { DurableObject } from 'cloudflare:workers';
import { ERRAND_LANE } from '../coordinator/protocol.ts';
import type { Env } from '../env.ts';
import type { Wake } from '../queue-messages.ts';
import type { ErrandLane } from './errands/lane.ts';
import type { Lane } from './lane.ts';

/**
 * One lane of one workflow. It stores nothing: it is an object so that work can outlast the message that woke it.
 */
export class Runner extends DurableObject<Env> {
  #lane: Lane | ErrandLane | undefined;

  /** Does not wait for the work. The engine loads here, so that the Worker starts without it. */
  async wake(message: Wake): Promise<void> {
    const keepAlive = (work: Promise<unknown>): void => this.ctx.waitUntil(work);
    if (!this.#lane) {
      const Kind =
        message.lane === ERRAND_LANE
          ? (await import('./errands/lane.ts')).ErrandLane
          : (await import('./lane.ts')).Lane;
      this.#lane ??= new Kind(this.env, message, keepAlive);
    }
    this.#lane.wake(message);
  }
}
