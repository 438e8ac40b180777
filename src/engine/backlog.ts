import type { ItemSource } from '../expressions/scope.ts';
import type { Backlog, JournalEntry, Task } from './state.ts';

const CHUNK = 16;

export function takeFirst<T extends Task | ItemSource>(backlog: Backlog<T>, journal: JournalEntry[]): T | undefined {
  let first = backlog.shift();
  while (typeof first === 'number') {
    const entry = journal[first];
    if (entry?.type === 'overflow') backlog.unshift(...(entry.entries as Backlog<T>));
    first = backlog.shift();
  }
  return first;
}

/**
 * Moves the tail of a long backlog to the journal. A side branch of a loop adds one entry each round, and the cursor is
 * saved whole at every checkpoint.
 */
export function moveOverflow(backlog: Backlog<Task | ItemSource>, journal: JournalEntry[]): void {
  while (backlog.length > 3 * CHUNK) {
    backlog.push(journal.push({ type: 'overflow', entries: backlog.splice(-CHUNK) }) - 1);
  }
}
