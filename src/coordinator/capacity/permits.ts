import { logProblem } from '../../lib/log.ts';
import type { Apply, Ledger } from '../storage/ledger.ts';
import type { Demand } from './capacity.ts';

/** The polling interval of a coordinator that lacks permits or could not reach `Capacity`. */
const ASK_AGAIN_MS = 2000;

/** A coordinator's side of the instance-wide limit. It exists only while that limit is set. */
export class Permits {
  readonly #apply: Apply;
  readonly #balance: (demand: Demand) => Promise<number>;
  /** What `Capacity` has on record for this workflow; unknown after a start or a failed call. */
  #onRecord: { held: number; wanted: number } | undefined;
  #isAsking = false;
  #hasFailed = false;
  #mustAskAgain = false;

  constructor(apply: Apply, balance: (demand: Demand) => Promise<number>) {
    this.#apply = apply;
    this.#balance = balance;
  }

  /** Asks at the next review, even if nothing has changed here. */
  refresh(): void {
    this.#mustAskAgain = true;
    this.#hasFailed = false;
  }

  /** Called by the alarm. Asking sets the alarm, so asking every time would keep the coordinator from going idle. */
  retry(): void {
    this.#mustAskAgain ||= (this.#onRecord?.wanted ?? 0) > 0;
    this.#hasFailed = false;
  }

  /** Returns the demand to send to `Capacity`, if its record is out of date. Unused permits are released first. */
  review(ledger: Ledger): Demand | undefined {
    const active = [...ledger.executions.active.values()];
    const running = active.filter(({ phase }) => phase === 'running').length;
    const ready = active.length - running;
    const record = this.#onRecord;
    const isCurrent =
      record?.held === running + ledger.permits &&
      ledger.permits <= ready &&
      record.wanted > 0 === ready > ledger.permits;
    if (!isCurrent || ready > ledger.permits) ledger.wakeBy(ledger.now + ASK_AGAIN_MS);
    // Asking gives up unused permits and revives the other coordinators. If each of them then asked too, the permits
    // would move on before any lane could use them.
    const isWorthAsking = !isCurrent || (this.#mustAskAgain && ledger.permits === 0);
    if (this.#isAsking || this.#hasFailed || !isWorthAsking) return undefined;
    ledger.permits = 0;
    return { workflowId: ledger.config.workflowId, number: ledger.takeDemandNumber(), running, ready };
  }

  async ask(demand: Demand): Promise<void> {
    this.#isAsking = true;
    this.#mustAskAgain = false;
    this.#onRecord = undefined;
    const granted = await this.#balance(demand).catch((error) => logProblem('capacity.unreachable', error));
    this.#isAsking = false;
    this.#hasFailed = granted === undefined;
    if (granted !== undefined) this.#onRecord = { held: demand.running + granted, wanted: demand.ready - granted };
    this.#apply((ledger) => {
      ledger.permits = granted ?? 0;
    });
  }
}
