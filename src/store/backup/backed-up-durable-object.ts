import { DurableObject } from 'cloudflare:workers';
import type { Env } from '../../env.ts';
import { OWN_KEYS } from './own-keys.ts';
import { fromCell, type Page } from './page.ts';
import {
  beginSnapshot,
  continueSnapshot,
  dropAbandonedCopy,
  type SnapshotPage,
  type SnapshotPosition,
} from './snapshot.ts';
import { insertInto } from './statements.ts';

/** A Durable Object whose whole storage goes into a backup, whatever tables and keys it has. */
export class BackedUpDurableObject extends DurableObject<Env> {
  /** From a restore until it is resumed, the Durable Object must start and send nothing. */
  protected isPaused = this.ctx.storage.kv.get(OWN_KEYS.paused) === true;
  /** Conditions, by table, on the rows that a backup without history takes. */
  protected readonly withoutHistory: Record<string, string> = {};

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    dropAbandonedCopy(ctx.storage);
  }

  backupPage({ history, position }: { history: boolean; position?: SnapshotPosition }): SnapshotPage {
    const { storage } = this.ctx;
    return position ? continueSnapshot(storage, position) : beginSnapshot(storage, history ? {} : this.withoutHistory);
  }

  restorePage({ entries, tables }: Page): void {
    const { storage } = this.ctx;
    storage.transactionSync(() => {
      for (const [key, value] of entries) storage.kv.put(key, value);
      for (const { table, columns, rows } of tables) {
        const insert = insertInto(table, columns, 1);
        for (const row of rows) storage.sql.exec(insert, ...row.map(fromCell));
      }
    });
    this.reload();
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    if (isPaused) this.ctx.storage.kv.put(OWN_KEYS.paused, true);
    else this.ctx.storage.kv.delete(OWN_KEYS.paused);
    this.isPaused = isPaused;
    this.reload();
  }

  /** Called after a restore or a change of `isPaused`, so that a subclass can refresh its in-memory state. */
  protected reload(): void {}
}
