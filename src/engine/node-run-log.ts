import { LIMITS } from '../limits.ts';
import { Secrets } from './secrets.ts';
import type { Notes } from './state.ts';

/** The logs and warnings of one run of a node, and the secrets that must not show in them. */
export class NodeRunLog {
  readonly secrets = new Secrets();
  #logs: string[] = [];
  #warnings: string[] = [];
  #keptLogs = 0;

  log(line: string): void {
    if (this.#logs.length <= LIMITS.notesPerNodeRun) this.#logs.push(line);
  }

  warn(message: string): void {
    if (this.#warnings.length <= LIMITS.notesPerNodeRun && !this.#warnings.includes(message))
      this.#warnings.push(message);
  }

  /** Marks the lines so far as those of finished items. An item that is repeated writes its lines again. */
  keep(): void {
    this.#keptLogs = this.#logs.length;
  }

  takeKept(): Notes {
    const logs = this.#logs.splice(0, this.#keptLogs);
    this.#keptLogs = 0;
    return this.#toNotes(logs, this.#warnings.splice(0));
  }

  /** All notes of the run, after those that were saved with finished items. */
  close(saved: readonly Notes[]): Notes {
    const logs = [...saved.flatMap((notes) => notes.logs ?? []), ...this.#logs];
    const warnings = [...saved.flatMap((notes) => notes.warnings ?? []), ...this.#warnings];
    return this.#toNotes(logs, warnings);
  }

  #toNotes(logs: string[], warnings: string[]): Notes {
    const notes: Notes = {};
    if (logs.length > 0) notes.logs = capped(this.secrets.hide(logs));
    if (warnings.length > 0) notes.warnings = capped([...new Set(this.secrets.hide(warnings))]);
    return notes;
  }
}

export function capped(lines: string[]): string[] {
  const { notesPerNodeRun, noteCharacters } = LIMITS;
  const kept = lines
    .slice(0, notesPerNodeRun)
    .map((line) => (line.length > noteCharacters ? `${line.slice(0, noteCharacters)}…` : line));
  return lines.length > notesPerNodeRun ? [...kept, `Lines after the first ${notesPerNodeRun} are not kept.`] : kept;
}
