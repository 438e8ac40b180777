// Ids that sort by time begin with a sequence number: the microsecond, as far as the clock tells it, in base 36.
const SEQUENCE_DIGITS = 11;
const PER_MILLISECOND = 1000;
const EXECUTION_ID = /^([\da-z]{11})-([\w-]{1,64})$/;

export function nextSequence(last: number, now: number): number {
  return Math.max(last + 1, sequenceAt(now));
}

export function sequenceAt(time: number): number {
  return Math.floor(time) * PER_MILLISECOND;
}

export function timeOfSequence(sequence: number): number {
  return Math.floor(sequence / PER_MILLISECOND);
}

/** When an execution arrived, by its id. Any other text gives 0. */
export function createdAtOf(executionId: string): number {
  return timeOfSequence(parseExecutionId(executionId)?.sequence ?? 0);
}

/** Sorts before every id made at `time` or later, and after every earlier one. */
export function idFloor(time: number): string {
  return digitsOf(sequenceAt(time));
}

/** An execution's id names its workflow, and so its coordinator. */
export function executionIdOf(workflowId: string, sequence: number): string {
  return `${digitsOf(sequence)}-${workflowId}`;
}

export function parseExecutionId(id: string): { workflowId: string; sequence: number } | undefined {
  const [, digits, workflowId] = EXECUTION_ID.exec(id) ?? [];
  return digits && workflowId ? { workflowId, sequence: Number.parseInt(digits, 36) } : undefined;
}

let lastSequence = 0;

/** A unique id that sorts by time among execution ids. */
export function timeOrderedId(now: number = Date.now()): string {
  lastSequence = nextSequence(lastSequence, now);
  return `${digitsOf(lastSequence)}_${crypto.randomUUID().slice(-12)}`;
}

function digitsOf(sequence: number): string {
  return sequence.toString(36).padStart(SEQUENCE_DIGITS, '0');
}
