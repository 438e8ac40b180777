// Reads a live instance in an order that keeps the copies of its stores consistent with each other.

import { isDeepStrictEqual } from 'node:util';
import type { AnswerOf, BodyOf } from '../../client/index.ts';
import { eachPage } from '../../client/paging.ts';
import type { Page } from '../../store/backup/page.ts';
import { CommandError } from '../command-error.ts';
import type { Instance } from '../instance.ts';
import { mapConcurrently, post } from './requests.ts';

const HOLD_BATCH_SIZE = 100;
const MAX_SETTINGS_READS = 6;

export type Plan = AnswerOf<'POST /backup'>;
export type Source = Pick<BodyOf<'POST /backup/page'>, 'store' | 'name'>;
export type ReadPage = Source & { page: Page; keyIds: string[]; nextCursor: string | null };

export class Reader {
  readonly #instance: Instance;
  readonly #plan: Plan;
  readonly #history: boolean;

  constructor(instance: Instance, plan: Plan, history: boolean) {
    this.#instance = instance;
    this.#plan = plan;
    this.#history = history;
  }

  async *durableObjects(): AsyncGenerator<ReadPage> {
    for (const { store, namedBy } of this.#plan.objects) {
      const names = await this.#readIds(namedBy);
      const firsts = mapConcurrently(names, (name) => this.#page({ store, name }), 6);
      const unfinished: [Source, string][] = [];
      // Reading the first page snapshots a Durable Object, so the rest can be read after the hold.
      for await (const read of store === 'COORDINATORS' ? this.#whileHeld(names, firsts) : firsts) {
        if (read.nextCursor) unfinished.push([{ store, name: read.name }, read.nextCursor]);
        yield read;
      }
      for (const [source, cursor] of unfinished) yield* this.#pages(source, cursor);
    }
  }

  /** Reads until two passes are equal, which makes the result a consistent snapshot of the tables. */
  async settings(): Promise<ReadPage[]> {
    let earlier: ReadPage[] | undefined;
    for (let readings = 0; readings < MAX_SETTINGS_READS; readings++) {
      const pages = await Array.fromAsync(this.#tables(['settings']));
      if (isDeepStrictEqual(pages, earlier)) return pages;
      earlier = pages;
    }
    throw new CommandError('Workflows or their settings kept changing during the backup. Run it again.');
  }

  logs(): AsyncGenerator<ReadPage> {
    return this.#tables(this.#history ? ['log', 'history'] : ['log']);
  }

  /**
   * Holds the coordinators, or a child's result that moved to its parent between their snapshots would be in neither.
   */
  async *#whileHeld(workflowIds: string[], pages: AsyncIterable<ReadPage>): AsyncGenerator<ReadPage> {
    let wereHeld: boolean;
    try {
      await this.#hold(workflowIds, Math.min(3600, 60 + workflowIds.length / 2));
      yield* pages;
    } finally {
      wereHeld = await this.#hold(workflowIds, 0);
    }
    if (!wereHeld) throw new CommandError('Copying the workflows took too long, or another backup ran. Run it again.');
  }

  async #hold(all: string[], seconds: number): Promise<boolean> {
    let wereHeld = true;
    for (let start = 0; start < all.length; start += HOLD_BATCH_SIZE) {
      const workflowIds = all.slice(start, start + HOLD_BATCH_SIZE);
      if (!(await post(this.#instance, 'POST /backup/hold', { workflowIds, seconds })).wereHeld) wereHeld = false;
    }
    return wereHeld;
  }

  async #readIds(table: string): Promise<string[]> {
    const pages = await Array.fromAsync(this.#pages({ store: 'D1', name: table }));
    const tables = pages.flatMap(({ page }) => page.tables);
    return tables.flatMap(({ columns, rows }) => rows.map((row) => String(row[columns.indexOf('id')])));
  }

  async *#tables(kinds: string[]): AsyncGenerator<ReadPage> {
    for (const { name, kind } of this.#plan.tables) if (kinds.includes(kind)) yield* this.#pages({ store: 'D1', name });
  }

  #pages(source: Source, first?: string): AsyncGenerator<ReadPage> {
    return eachPage((cursor) => this.#page(source, cursor), first);
  }

  async #page(source: Source, cursor?: string): Promise<ReadPage> {
    return {
      ...source,
      ...(await post(this.#instance, 'POST /backup/page', { ...source, history: this.#history, cursor })),
    };
  }
}
