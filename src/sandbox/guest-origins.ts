import { mayHoldDigits, writeJson } from '../formats/exact-json.ts';
import { quoteLongIntegers } from '../formats/json.ts';
import { DOUBTFUL_ORIGIN, KnownOrigins, type Source, type SourceFinder } from '../workflow/known-origins.ts';
import { mayHoldLongNumbers, originAt } from '../workflow/long-integers.ts';
import type { HostFunctions } from './host/types.ts';

/** What the syntax of the running code says of the values that it makes. */
export interface CodeSyntax {
  ofKey: SourceFinder;
  ofStringified(): Source[];
  replacerMayMakeText(): boolean;
}

/** Long integers enter the sandbox as plain strings. This gives those that leave it their origin back. */
export class GuestOrigins {
  readonly known = new KnownOrigins(() => this.#warnOfDoubt());
  /** Called only once a long integer is met, so that other code is not parsed for it. */
  syntax: (() => CodeSyntax) | undefined;
  warn: ((message: string) => void) | undefined;
  #hasWarned = false;
  readonly #sourcesOf: SourceFinder = (...place) => this.syntax?.().ofKey(...place) ?? [];

  readonly functions: HostFunctions = {
    /** Takes what the guest's `JSON.stringify` wrote, and writes the numbers among its strings without quotes. */
    unquoteNumbers: (json: string, hasReplacer: boolean, indent?: number | string) => {
      if (!mayHoldDigits(json)) return null;
      const parsed: unknown[] = [JSON.parse(json)];
      const syntax = this.syntax?.();
      const sources = [{ each: syntax?.ofStringified() ?? [] }];
      this.known.assign(parsed, { sources, sourcesOf: this.#sourcesOf });
      if (hasReplacer && syntax?.replacerMayMakeText()) {
        if (writeJson(parsed) !== JSON.stringify(parsed)) this.#warnOfDoubt();
        return null;
      }
      return originAt(parsed, 0) === 'number' ? parsed[0] : writeJson(parsed[0], indent);
    },
    /** The reverse, before the guest's `JSON.parse`, so that a copy made through JSON loses no digits. */
    quoteNumbers: (json: string) =>
      quoteLongIntegers(json, (digits) => (this.known.cameAsNumber(digits) ? digits : undefined)),
  };

  /** Notes what the guest is sent as `json`. True if the guest now holds a long integer that came as a number. */
  noteSent(value: unknown, json: string): boolean {
    if (!mayHoldLongNumbers() || !mayHoldDigits(json)) return false;
    this.known.add(value);
    return this.known.hasNumbers;
  }

  noteReceived(values: unknown[], json: string): void {
    if (mayHoldLongNumbers() && mayHoldDigits(json)) this.known.assign(values, { sourcesOf: this.#sourcesOf });
  }

  #warnOfDoubt(): void {
    if (!this.#hasWarned) this.warn?.(DOUBTFUL_ORIGIN);
    this.#hasWarned = true;
  }
}
