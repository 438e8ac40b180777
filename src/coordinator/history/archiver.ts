import { backoffMs, maxBackoffMs } from '../../lib/backoff.ts';
import { logProblem } from '../../lib/log.ts';
import { within } from '../../lib/time.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import type { Apply, Ledger } from '../storage/ledger.ts';
import { confirmHistoryBatch, type FlushScope, nextHistoryBatch, nextHistoryBatchAt } from './archive.ts';

const RETRY = { firstMs: 500, maxMs: 15_000 };
const STALLED_AFTER_MS = 30_000;
const CATCH_UP_ROUNDS = 10;

/** Carries executions to the history, one batch at a time. While D1 is down they stay in the coordinator. */
export class Archiver {
  readonly #apply: Apply;
  readonly #write: (records: ExecutionRecord[]) => Promise<void>;
  #underWay: Promise<boolean> | undefined;
  #failures = 0;
  #notBefore = 0;

  constructor(apply: Apply, write: (records: ExecutionRecord[]) => Promise<void>) {
    this.#apply = apply;
    this.#write = write;
  }

  nextAt(ledger: Ledger): number {
    const dueAt = nextHistoryBatchAt(ledger);
    const retryAt = Math.min(this.#notBefore, ledger.now + maxBackoffMs(RETRY));
    return Math.max(dueAt, this.#underWay ? ledger.now + RETRY.firstMs : retryAt);
  }

  /** Ships one batch of what is due. It never throws. */
  async writeDue(now: number): Promise<void> {
    const isResting = now < this.#notBefore && this.#notBefore <= now + maxBackoffMs(RETRY);
    if (!this.#underWay && !isResting) await this.#start('due');
  }

  /** Ships batch after batch, for a reader who should see what it has just done. */
  async catchUp(scope: FlushScope): Promise<void> {
    for (let round = 0; round < CATCH_UP_ROUNDS; round++) {
      if (this.#underWay) await this.#underWay;
      else if (!(await this.#start(scope))) return;
    }
  }

  #start(scope: FlushScope): Promise<boolean> {
    this.#underWay = this.#writeBatch(scope).finally(() => {
      this.#underWay = undefined;
    });
    return this.#underWay;
  }

  /** True when the batch was full, so that there may be more. */
  async #writeBatch(scope: FlushScope): Promise<boolean> {
    try {
      const batch = this.#apply((ledger) => nextHistoryBatch(ledger, scope));
      if (!batch) return false;
      const written = await within(
        STALLED_AFTER_MS,
        this.#write(batch.records).then(() => true),
      );
      if (!written) throw new Error('D1 did not answer in time.');
      this.#apply((ledger) => confirmHistoryBatch(ledger, batch));
      this.#failures = 0;
      return batch.isFull;
    } catch (error) {
      logProblem('history.delayed', error);
      this.#notBefore = Date.now() + backoffMs(RETRY, this.#failures++);
      return false;
    }
  }
}
