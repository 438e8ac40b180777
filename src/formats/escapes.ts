// Finds text however it was escaped, and says where it stands in the text as it was written.
import { percentDecode } from './form.ts';

export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

/** A text with some layers of escapes undone. */
export interface Reading {
  text: string;
  /** Where a span of `text` stands in the original, with the whole of each escape in it. */
  sourceOf(span: Span): Span;
}

/** Enough for a URL in a URL in HTML in JSON that an API answer quotes. */
const MAX_LAYERS = 6;

const ESCAPE = new RegExp(
  [
    /\\(?:u[\dA-Fa-f]{4}|x[\dA-Fa-f]{2}|[^\w\s]|[bfnrt])/,
    /%[0-7][\dA-Fa-f]|%[C-Fc-f][\dA-Fa-f](?:%[89ABab][\dA-Fa-f]){1,3}/,
    /&(?:#\d{1,7}|#[Xx][\dA-Fa-f]{1,6}|[A-Za-z][A-Za-z\d]{1,30});/,
    // Mail breaks long lines of quoted-printable and of base64.
    /=\r?\n|\r?\n(?=[\w+/])(?<=[\w+/]{60}\r?\n)/,
    // ASCII in UTF-16 has a zero byte between its characters.
    /\0(?<=[!-~]\0)(?=[!-~]\0)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Stands for a character that was written by a name which is not listed here. */
export const UNKNOWN_CHARACTER = '\ufffd';

// HTML's whole table would add 47 KB to every start of the Worker.
const ASCII_NAMES = new Map(
  `excl! quot" num# dollar$ percnt% amp& apos' lpar( rpar) ast* plus+ comma, hyphen- period. sol/ colon: semi; lt< equals=
  gt> quest? commat@ lsqb[ lbrack[ bsol\\ rsqb] rbrack] hat^ lowbar_ grave\` lcub{ lbrace{ verbar| vert| rcub} rbrace}`
    .split(/\s+/)
    .map((entry) => [entry.slice(0, -1), entry.slice(-1)]),
);

/** The text as it is, and then after each further layer of backslash, percent and HTML escapes is undone. */
export function* readingsOf(text: string): Generator<Reading> {
  let reading: Reading | undefined = { text, sourceOf: (span) => span };
  for (let layer = 0; reading; layer++) {
    yield reading;
    reading = layer < MAX_LAYERS ? undoLayer(reading) : undefined;
  }
}

function undoLayer(outer: Reading): Reading | undefined {
  // For each escape: where its character ends in the new text, and how much shorter the text has become by then.
  const ends: number[] = [];
  const shifts: number[] = [];
  let shift = 0;
  const text = outer.text.replace(ESCAPE, (written: string, at: number) => {
    const character = characterOf(written);
    if (character === written) return written;
    ends.push(at - shift + character.length);
    shift += written.length - character.length;
    shifts.push(shift);
    return character;
  });
  if (ends.length === 0) return undefined;
  const outerIndexOf = (index: number): number => index + (shifts[countUpTo(ends, index) - 1] ?? 0);
  return { text, sourceOf: ({ start, end }) => outer.sourceOf({ start: outerIndexOf(start), end: outerIndexOf(end) }) };
}

function characterOf(written: string): string {
  const [mark, kind = ''] = written;
  if (mark === '%') return percentDecode(written);
  if (mark === '&') return characterOfReference(written.slice(1, -1));
  if (mark !== '\\') return '';
  return written.length > 2 ? String.fromCharCode(Number.parseInt(written.slice(2), 16)) : (CONTROLS[kind] ?? kind);
}

function characterOfReference(name: string): string {
  if (!name.startsWith('#')) return ASCII_NAMES.get(name.toLowerCase()) ?? UNKNOWN_CHARACTER;
  const code = Number(`0${name.slice(1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : UNKNOWN_CHARACTER;
}

/** How many of the ascending numbers are at most `limit`. */
function countUpTo(ascending: number[], limit: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ascending[middle] as number) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** In order. Of spans that overlap, the first and longest stays and grows to cover the others. */
export function mergeSpans<T extends Span>(spans: T[]): T[] {
  const merged: T[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = merged.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else merged.push({ ...span });
  }
  return merged;
}

/** The part of `text` from `start` to `end`, with edits that are in order and lie within that part. */
export function applyEdits(text: string, edits: Edit[], { start, end }: Span = { start: 0, end: text.length }): string {
  let [result, copied] = ['', start];
  for (const edit of edits) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied, end);
}
