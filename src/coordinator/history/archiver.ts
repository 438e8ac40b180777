import { logProblem } from '../../lib/log.ts';
import { within } from '../../lib/time.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import type { Apply, Ledger } from '../storage/ledger.ts';
import { confirmShipment, nextShipment, nextShipmentAt, type Reach } from './archive.ts';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 15_000;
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
    const dueAt = nextShipmentAt(ledger);
    const retryAt = Math.min(this.#notBefore, ledger.now + LONGEST_RETRY_MS);
    return Math.max(dueAt, this.#underWay ? ledger.now + FIRST_RETRY_MS : retryAt);
  }

  /** Ships one batch of what is due. It never throws. */
  async shipDue(now: number): Promise<void> {
    const isResting = now < this.#notBefore && this.#notBefore <= now + LONGEST_RETRY_MS;
    if (!this.#underWay && !isResting) await this.#start('due');
  }

  /** Ships batch after batch, for a reader who should see what it has just done. */
  async catchUp(reach: Reach): Promise<void> {
    for (let round = 0; round < CATCH_UP_ROUNDS; round++) {
      if (this.#underWay) await this.#underWay;
      else if (!(await this.#start(reach))) return;
    }
  }

  #start(reach: Reach): Promise<boolean> {
    this.#underWay = this.#ship(reach).finally(() => {
      this.#underWay = undefined;
    });
    return this.#underWay;
  }

  /** True when the batch was full, so that there may be more. */
  async #ship(reach: Reach): Promise<boolean> {
    try {
      const shipment = this.#apply((ledger) => nextShipment(ledger, reach));
      if (!shipment) return false;
      const written = await within(
        STALLED_AFTER_MS,
        this.#write(shipment.records).then(() => true),
      );
      if (!written) throw new Error('D1 did not answer in time.');
      this.#apply((ledger) => confirmShipment(ledger, shipment));
      this.#failures = 0;
      return shipment.isFull;
    } catch (error) {
      logProblem('history.delayed', error);
      this.#notBefore = Date.now() + Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
      return false;
    }
  }
}
