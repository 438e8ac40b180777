import type { Ledger } from '../storage/ledger.ts';

/** Resets state that was valid only in the instance that was backed up. Idempotent until something has run here. */
export function resetAfterRestore(ledger: Ledger): void {
  // A backup has no row of the history for an unfinished execution, so each must be listed anew.
  ledger.saveCounters({ mirroredSeq: 0 });
  for (const execution of [...ledger.executions.active.values()]) {
    // Its runner belongs to the old instance. The execution is not at fault, so no lost lease is counted.
    if (execution.phase === 'running') ledger.move(execution, 'ready');
  }
}
