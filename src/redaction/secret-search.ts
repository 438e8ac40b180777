// Finds a secret in what a server repeats: escaped, encoded, in another case or cut short.
import { Buffer } from 'node:buffer';
import { readingsOf, type Span, UNKNOWN_CHARACTER } from '../formats/escapes.ts';

/** Hiding a shorter value would garble the text around it and so give the value away. */
export const MIN_SECRET = 4;
/** A shorter start of a secret is taken to be a word, or a vendor's prefix, unless an ellipsis follows it. */
const MIN_START = 12;
/** These begin with what is no secret, such as a host or a field's name. */
const STRUCTURED = /^(?:https?:|\s*\{|-----)|@.+\./;
const BASE64_CHARACTER = /[\w+/-]/;
/** V8 quotes some characters on either side of a fault in JSON. */
const JSON_EXCERPT = /(?<=, (?:\.\.\.)?").{1,60}?(?="(?:\.\.\.)? is not valid JSON)/gs;

export class SecretSearch {
  readonly #secret: string;
  readonly #cases: string[];
  readonly #spellings: string[];
  readonly #base64: string[];

  constructor(secret: string) {
    this.#secret = secret;
    this.#cases = inEachCase([secret]);
    const written = [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret.toWellFormed())];
    const bytes = Buffer.from(secret);
    this.#spellings = inEachCase([
      ...written,
      new URLSearchParams({ '': secret }).toString().slice(1),
      // What looks like an escape in the secret itself is undone along with those around it.
      ...[secret, secret.replaceAll(' ', '+')].flatMap((text) => Array.from(readingsOf(text), (read) => read.text)),
      // A server may read a header as Latin-1, or write a letter by its name in HTML.
      bytes.toString('latin1'),
      ...(secret.replace(/[^ -~]/g, '').length < MIN_SECRET ? [] : [secret.replace(/[^\0-~]/g, UNKNOWN_CHARACTER)]),
      bytes.toString('hex'),
    ]);
    this.#base64 = inEachCase(written.flatMap(base64PartsOf));
  }

  /** Where the secret stands in one reading of a text. */
  *spansIn(text: string): Generator<Span> {
    for (const spelling of this.#spellings) {
      for (const start of indexesOf(spelling, text)) yield { start, end: start + spelling.length };
    }
    for (const part of this.#base64) yield* base64RunsWith(part, text);
    if (!STRUCTURED.test(this.#secret)) for (const secret of this.#cases) yield* this.#startsIn(secret, text);
    if (text.includes('is not valid JSON')) yield* this.#excerptsIn(text);
  }

  *#startsIn(secret: string, text: string): Generator<Span> {
    for (let start = text.indexOf(secret.slice(0, MIN_SECRET)); start >= 0; ) {
      let length = MIN_SECRET;
      while (length < secret.length && text[start + length] === secret[length]) length++;
      const end = start + length;
      const isFound = length >= MIN_START || text[end] === '…' || text.startsWith('...', end);
      if (isFound) yield { start, end };
      start = text.indexOf(secret.slice(0, MIN_SECRET), isFound ? end : start + 1);
    }
  }

  *#excerptsIn(text: string): Generator<Span> {
    for (const { 0: excerpt, index } of text.matchAll(JSON_EXCERPT)) {
      const pieces = Array.from(excerpt.slice(MIN_SECRET - 1), (_, at) => excerpt.slice(at, at + MIN_SECRET));
      const isFound = this.#cases.some((secret) => pieces.some((piece) => secret.includes(piece)));
      if (isFound) yield { start: index, end: index + excerpt.length };
    }
  }
}

/** As given, in lower case and in upper case, each once. */
function inEachCase(spellings: string[]): string[] {
  const cases = spellings.flatMap((spelling) => [spelling, spelling.toLowerCase(), spelling.toUpperCase()]);
  return [...new Set(cases)].filter(({ length }) => length >= MIN_SECRET);
}

function* indexesOf(part: string, text: string): Generator<number> {
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) yield at;
}

/** The characters that stand for `text` alone, for each place that it can have in a group of three bytes. */
function base64PartsOf(text: string): string[] {
  return [0, 1, 2].flatMap((offset) => {
    const bytes = Buffer.from('\0'.repeat(offset) + text);
    const own = [Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3)];
    return [bytes.toString('base64').slice(...own), bytes.toString('base64url').slice(...own)];
  });
}

/** Each whole run, since the characters next to the part hold bits of the secret too. */
function* base64RunsWith(part: string, text: string): Generator<Span> {
  for (let start = text.indexOf(part); start >= 0; ) {
    let end = start + part.length;
    while (BASE64_CHARACTER.test(text[start - 1] ?? '')) start--;
    while (BASE64_CHARACTER.test(text[end] ?? '')) end++;
    while (text[end] === '=') end++;
    yield { start, end };
    start = text.indexOf(part, end);
  }
}
