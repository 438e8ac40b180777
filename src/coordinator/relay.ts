import { LIMITS } from '../limits.ts';

/** A gateway polls again at once, so text that is unread for this long has no reader. */
const UNREAD_MS = 60_000;

/** Parts of answers on their way from a runner to a gateway. They live in memory only. */
export class Relay {
  readonly #unread = new Map<string, { text: string; since: number }>();

  put(executionId: string, text: string, now: number): void {
    for (const [id, { since }] of this.#unread) if (since < now - UNREAD_MS) this.#unread.delete(id);
    const entry = this.#unread.get(executionId) ?? { text: '', since: now };
    if (entry.text.length < LIMITS.unreadStreamCharacters) entry.text += text;
    this.#unread.set(executionId, entry);
  }

  has(executionId: string): boolean {
    return this.#unread.has(executionId);
  }

  take(executionId: string): string | undefined {
    const text = this.#unread.get(executionId)?.text;
    this.#unread.delete(executionId);
    return text;
  }
}
