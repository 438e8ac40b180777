import { and, desc, eq, gt, lte, sql } from 'drizzle-orm';
import { hits } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';

/** The hits of one key in the last period. The window slides, so a limit holds for every period, wherever it begins. */
export class SlidingWindow {
  readonly #ledger: Ledger;
  readonly #name: string;
  readonly #oldest: { at: number; number: number } | undefined;
  readonly #newest: { at: number; number: number } | undefined;

  constructor(ledger: Ledger, name: string, periodMs: number) {
    this.#ledger = ledger;
    this.#name = name;
    const mine = eq(hits.window, name);
    const select = () => ledger.db.select({ at: hits.at, number: hits.number }).from(hits);
    const recent = and(mine, gt(hits.at, ledger.now - periodMs));
    this.#oldest = select().where(recent).orderBy(hits.at, hits.number).limit(1).get();
    this.#newest = select().where(mine).orderBy(desc(hits.at), desc(hits.number)).limit(1).get();
  }

  get count(): number {
    return this.#oldest && this.#newest ? this.#newest.number - this.#oldest.number + 1 : 0;
  }

  /** The time of a hit in the window, counted from its oldest. */
  readHitTime(index: number): number | undefined {
    if (!this.#oldest || index < 0 || index >= this.count) return undefined;
    if (index === 0) return this.#oldest.at;
    const wanted = and(
      eq(hits.window, this.#name),
      sql`${hits.at} >= ${this.#oldest.at}`,
      eq(hits.number, this.#oldest.number + index),
    );
    return this.#ledger.db.select({ at: hits.at }).from(hits).where(wanted).limit(1).get()?.at;
  }

  /** This instance is stale afterwards, so create a new one. */
  record(at: number): void {
    // Numbers and times must rise together, even when the clock steps back.
    const hit = { at: Math.max(at, this.#newest?.at ?? at), number: (this.#newest?.number ?? 0) + 1 };
    this.#ledger.db
      .insert(hits)
      .values({ window: this.#name, ...hit })
      .run();
  }
}

export function pruneHits(ledger: Ledger, limit: number): void {
  const { rateLimit, throttle } = ledger.config.flow;
  const maxPeriodMs = Math.max(rateLimit?.periodSeconds ?? 0, throttle?.periodSeconds ?? 0) * 1000;
  ledger.db
    .delete(hits)
    .where(lte(hits.at, ledger.now - maxPeriodMs))
    .limit(limit)
    .run();
}
