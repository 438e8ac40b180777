import { NodeError, type NodeErrorDetails } from './errors.ts';

/** More than any secret takes, also when it is encoded. */
const CUT_OFF_CHARACTERS = 32 * 1024;

export interface Quotation {
  shown: string;
  /** What came next. The engine needs it to know a secret that the cut divides, and never shows it. */
  cutOff: string;
}

export function quoteStart(text: string, characters: number): Quotation {
  return { shown: text.slice(0, characters), cutOff: text.slice(characters, characters + CUT_OFF_CHARACTERS) };
}

/** An error whose message ends in the start of a longer text, such as a server's answer. */
export class CutError extends NodeError {
  readonly #cutOff: string;

  constructor(message: string, cutOff: string, details?: NodeErrorDetails) {
    super(message, details);
    this.#cutOff = cutOff;
  }

  get cutOff(): string {
    return this.#cutOff;
  }
}
