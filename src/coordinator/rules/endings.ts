import { eq } from 'drizzle-orm';
import { releasing } from '../flow/slots.ts';
import { cancelReservation } from '../flow/throttle.ts';
import type { Ending } from '../protocol.ts';
import { callbacks } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { emitEnding } from './events.ts';
import { addToOutbox } from './outbox.ts';
import { answerWithJson, hasMerged, noteEnding, readMembers } from './replies.ts';
import { countEnding } from './run-batches.ts';

/** The only way for an execution to end. All its consequences are written in the same transaction. */
export function end(ledger: Ledger, execution: Execution, ending: Ending): void {
  const { phase, queue, wait, links } = execution;
  if (phase === 'ended') return;
  const executionId = ledger.idOf(execution);
  if (execution.owesReply) answerByDefault(ledger, execution, ending);
  noteEnding(ledger, execution, ending.status);

  const changes = { status: ending.status, error: ending.error ?? null, singletonKey: null, wait: null };
  releasing(ledger, execution, () => ledger.move(execution, 'ended', changes));
  // An event that is still being admitted counts as queued, but is in no queue and has no throttle reservation.
  if ((phase === 'queued' && queue !== null) || phase === 'ready') cancelReservation(ledger, execution);
  endMembers(ledger, execution, ending);
  emitEnding(ledger, execution, ending);
  countEnding(ledger, execution, ending.status);
  if (execution.hadCallbacks) ledger.db.delete(callbacks).where(eq(callbacks.seq, execution.seq)).run();

  if (wait?.child?.awaited && wait.child.executionId) {
    addToOutbox(ledger, { kind: 'cancelChild', executionId: wait.child.executionId });
  }
  if (links?.parent?.awaited) addToOutbox(ledger, { kind: 'tellParent', parent: links.parent, executionId, ending });
  if (ending.status === 'error' || ending.status === 'crashed') reportFailure(ledger, execution, ending);
}

/** Ends an execution from outside. Its runner, if it has one, is interrupted. */
export function cancel(ledger: Ledger, execution: Execution, message: string): void {
  interrupt(ledger, execution);
  end(ledger, execution, { status: 'canceled', error: { message } });
}

/** Cancels by flow control. That is no failure, so a sender that waits must not be made to send again. */
export function drop(ledger: Ledger, execution: Execution, message: string): void {
  answerWithJson(ledger, execution, 200, { message, code: 'dropped', executionId: ledger.idOf(execution) });
  cancel(ledger, execution, message);
}

export function timeOut(ledger: Ledger, execution: Execution): void {
  if (execution.phase === 'ended') return;
  const message = "The execution ran past its time limit. Raise the workflow's `executionTimeout` to give it longer.";
  cancel(ledger, execution, message);
  reportFailure(ledger, execution, { status: 'canceled', error: { message } });
}

function interrupt(ledger: Ledger, execution: Execution): void {
  if (execution.phase !== 'running') return;
  // Its runner can no longer report what it has written.
  ledger.noteFiles(execution);
  if (execution.lane !== null) ledger.effects.lanesToInterrupt.add(execution.lane);
}

/** A batch that saved no state never took in its members' items, so then each stays in the history by itself. */
function endMembers(ledger: Ledger, leader: Execution, ending: Ending): void {
  const { status, error } = ending;
  const members = readMembers(ledger, leader);
  const isMerged = hasMerged(ledger, leader, members);
  for (const member of members) {
    const changes = isMerged ? { journal: '' } : { links: { ...member.links, mergedInto: undefined } };
    ledger.move(member, 'ended', { ...changes, status, error: error ?? null });
    if (!isMerged || member.links?.callback) emitEnding(ledger, member, ending);
  }
}

function reportFailure(ledger: Ledger, execution: Execution, { error }: Ending): void {
  const { errorWorkflowId } = ledger.config;
  const { mode, versionId, links, origin } = execution;
  if (!errorWorkflowId || !error || mode === 'manual' || links?.handlesError) return;
  addToOutbox(ledger, {
    kind: 'startErrorWorkflow',
    workflowId: errorWorkflowId,
    failed: { executionId: ledger.idOf(execution), versionId, mode, retryOf: links?.retryOf, error },
    origin: origin ?? undefined,
    hops: links?.hops,
  });
}

// The cause is only in the history, so that the workflow's internals are not exposed to a sender.
function answerByDefault(ledger: Ledger, execution: Execution, { status }: Ending): void {
  const executionId = ledger.idOf(execution);
  if (status === 'success') {
    answerWithJson(ledger, execution, 200, { message: 'Workflow executed successfully', executionId });
    return;
  }
  const message = status === 'canceled' ? 'The execution was canceled' : 'Error in workflow';
  answerWithJson(ledger, execution, 500, { message, code: `execution_${status}`, executionId });
}
