import { LIMITS } from '../limits.ts';
import { countOpeningBrackets } from './brackets.ts';
import { sleep } from './time.ts';

const POLL_MS = 25;
const RENEW_EVERY_MS = 5000;
const EXPIRES_AFTER_MS = 3 * RENEW_EVERY_MS;

/** A shorter text cannot weigh enough to count against the budget. */
const WEIGHED_FROM = 16 * 1024;
const BYTES_PER_CONTAINER = 32;

/**
 * What JSON counts for in the budget. At its peak it is in memory as two texts and once parsed, so plain records count
 * for their length. A character beyond Latin-1 doubles a text, and many small objects outgrow it.
 */
export function weightOf(text: string): number {
  if (text.length < WEIGHED_FROM) return text.length;
  const asText = /[^\0-\xff]/.test(text) ? 2 * text.length : text.length;
  const containers = countOpeningBrackets(text);
  return Math.ceil((2 * asText + Math.max(asText, containers * BYTES_PER_CONTAINER)) / 3);
}

export class MemoryUnavailable extends Error {
  override name = 'MemoryUnavailable';
  override message = 'Weir is busy with other large bodies, and has no memory to spare. Send it again shortly.';
}

type Decision = 'granted' | 'wait' | 'release';

interface Share {
  held: number;
  /** More than `held` while it waits. */
  wanted: number;
  renewedAt: number;
}

/** Shares an isolate's memory among large bodies and states, first come, first served. */
export class MemoryBudget {
  readonly #bytes: number;
  readonly #shares = new Set<Share>();

  constructor(bytes: number) {
    this.#bytes = bytes;
  }

  /** Also restores a share that expired only because its renewal timer was late. */
  renew(share: Share): void {
    share.renewedAt = Date.now();
    this.#shares.add(share);
  }

  remove(share: Share): void {
    this.#shares.delete(share);
  }

  /** Avoids a deadlock: a partial holder that queues behind a waiter must release. */
  decide(share: Share): Decision {
    let others = 0;
    let isAhead = true;
    let isBehindWaiter = false;
    for (const other of this.#shares) {
      if (other === share) isAhead = false;
      // The platform may end a request at any point. Then no `finally` runs, and only its timers stop.
      else if (Date.now() - other.renewedAt > EXPIRES_AFTER_MS) this.#shares.delete(other);
      else {
        others += isAhead ? other.wanted : other.held;
        isBehindWaiter ||= isAhead && other.wanted > other.held;
      }
    }
    if (others === 0 || others + share.wanted <= this.#bytes) return 'granted';
    return share.held > 0 && isBehindWaiter ? 'release' : 'wait';
  }
}

const isolateBudget = new MemoryBudget(LIMITS.bytesInFlight);

/** One request's or attempt's share of the budget. A sole reservation is granted any size. */
export class MemoryReservation {
  readonly #budget: MemoryBudget;
  readonly #timeoutMs: number;
  readonly #share: Share = { held: 0, wanted: 0, renewedAt: 0 };
  #renewal: ReturnType<typeof setInterval> | undefined;

  constructor(timeoutMs: number, budget = isolateBudget) {
    this.#timeoutMs = timeoutMs;
    this.#budget = budget;
  }

  /**
   * Waits until `bytes` in total are reserved, or throws MemoryUnavailable. Polls, as a promise cannot cross requests.
   */
  async growTo(bytes: number, signal?: AbortSignal): Promise<void> {
    for (const deadline = Date.now() + this.#timeoutMs; ; await sleep(POLL_MS)) {
      const decision = this.#askFor(bytes);
      if (decision === 'granted') return;
      if (decision === 'wait' && Date.now() < deadline && !signal?.aborted) continue;
      this.release();
      throw signal?.aborted ? signal.reason : new MemoryUnavailable();
    }
  }

  /** After `false` the reservation stays queued for that size, until it is released. */
  growAtOnce(bytes: number): boolean {
    return this.#askFor(bytes) === 'granted';
  }

  /**
   * For a body that has been read and weighs more than was reserved. The reservation keeps its queue position and holds
   * nothing while it waits, so that several of them cannot deadlock. That is safe because their bytes fitted the
   * budget, and no later reservation overtakes them.
   */
  async regrowTo(bytes: number): Promise<void> {
    this.#share.held = 0;
    await this.growTo(bytes);
  }

  release(): void {
    if (this.#renewal === undefined) return;
    clearInterval(this.#renewal);
    this.#renewal = undefined;
    this.#share.held = 0;
    this.#budget.remove(this.#share);
  }

  #askFor(bytes: number): Decision {
    const share = this.#share;
    if (bytes <= Math.max(share.held, LIMITS.uncountedBytes)) return 'granted';
    share.wanted = bytes;
    this.#budget.renew(share);
    this.#renewal ??= setInterval(() => this.#budget.renew(share), RENEW_EVERY_MS);
    const decision = this.#budget.decide(share);
    if (decision === 'granted') share.held = bytes;
    return decision;
  }
}
