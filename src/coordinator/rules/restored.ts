import type { Ledger } from '../storage/ledger.ts';

/** Mends what was true only in the instance that was backed up. It is safe to repeat while nothing has run here. */
export function resetAfterRestore(ledger: Ledger): void {
  // A backup has no row of the history for an unfinished execution, so each must be listed anew.
  ledger.saveCounters({ mirroredSeq: 0 });
  for (const execution of [...ledger.executions.active.values()]) {
    // Its runner is elsewhere. That is no fault of the execution, so it counts as no lost lease.
    if (execution.phase === 'running') ledger.move(execution, 'ready');
  }
}
