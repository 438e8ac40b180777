import { countOpeningBrackets } from '../lib/brackets.ts';
import { messageOf } from '../lib/errors.ts';
import { LIMITS } from '../limits.ts';
import type { Json } from '../workflow/json.ts';
import { FormatError, LimitError } from './format-error.ts';

const TWO_TO_THE_53 = '9007199254740992';
const LONG_NUMBER = /(?:^|[\s:,[-])\d{16}/;
const NUMBER = /-?(\d+)([.eE][-+.\deE]*)?(\s*:)?/y;

const TOO_MANY_CONTAINERS = `The JSON has more objects and lists than the limit of ${LIMITS.jsonContainers}, where an empty object counts twice. It would not fit in memory: send it in parts, or as a file.`;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
// Setting this bit turns `[` into `{` and `]` into `}`.
const BRACE_BIT = 0x20;
const OPENING = 0x7b;
const CLOSING = 0x7d;

/** `JSON.parse`, but an integer beyond 2^53 becomes a string of its digits, and nesting and size are limited. */
export function parseJson(text: string): Json {
  const exact = mayBeTooDeep(text) || LONG_NUMBER.test(text) ? quoteLargeIntegers(text) : text;
  try {
    return JSON.parse(exact) as Json;
  } catch (error) {
    // Added quotes would shift the position that the error names.
    if (exact !== text) parseOrExplain(text);
    throw invalid(error);
  }
}

/** As `parseJson`, but gives nothing for text that it refuses. */
export function jsonIn(text: string): Json | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** The parser quotes the text around a fault. This takes that out of a message, for JSON that may hold a secret. */
export function withoutExcerpt(message: string): string {
  return message.replace(/, (\.\.\.)?".* is not valid JSON/s, '');
}

/** One JSON value on each line. Empty lines are skipped. */
export function parseJsonLines(text: string): Json[] {
  // The limit applies to all lines together, and a shorter text cannot exceed it.
  if (text.length > LIMITS.jsonContainers) quoteLargeIntegers(text);
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : [parseJson(line)];
    } catch (error) {
      if (error instanceof FormatError) error.message = `Line ${index + 1}: ${error.message}`;
      throw error;
    }
  });
}

function parseOrExplain(text: string): void {
  try {
    JSON.parse(text);
  } catch (error) {
    throw invalid(error);
  }
}

function invalid(cause: unknown): FormatError {
  return new FormatError(`The JSON is not valid: ${messageOf(cause)}.`);
}

function mayBeTooDeep(text: string): boolean {
  return countOpeningBrackets(text, LIMITS.parsedBodyDepth + 1) > LIMITS.parsedBodyDepth;
}

/** Also checks the limits, which must happen before parsing: megabytes of `[` or `{},` would fill the isolate. */
function quoteLargeIntegers(text: string): string {
  let result = '';
  let copied = 0;
  let depth = 0;
  let containers = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if ((code | BRACE_BIT) === CLOSING) depth--;
    else if ((code | BRACE_BIT) === OPENING) {
      if (++depth > LIMITS.parsedBodyDepth) {
        throw new LimitError(`The JSON is nested deeper than the limit of ${LIMITS.parsedBodyDepth} levels.`);
      }
      // V8 leaves room in an empty object for four properties.
      containers += code === OPENING && text.charCodeAt(at + 1) === CLOSING ? 2 : 1;
      if (containers > LIMITS.jsonContainers) throw new LimitError(TOO_MANY_CONTAINERS);
    } else if (code === MINUS || isDigit(code)) {
      let end = at + 1;
      while (isDigit(text.charCodeAt(end))) end++;
      if (end - at >= TWO_TO_THE_53.length && isLargeIntegerAt(text, at)) {
        result += `${text.slice(copied, at)}"${text.slice(at, end)}"`;
        copied = end;
      }
      at = end - 1;
    }
  }
  return result + text.slice(copied);
}

function isLargeIntegerAt(text: string, at: number): boolean {
  if (at > 0 && /[.eE+]/.test(text.charAt(at - 1))) return false;
  NUMBER.lastIndex = at;
  const [, digits = '', fraction, colon] = NUMBER.exec(text) ?? [];
  // Quotes must not mend a number with a leading zero, or one in the place of a key.
  if (fraction || colon || digits.startsWith('0')) return false;
  return digits.length === TWO_TO_THE_53.length ? digits > TWO_TO_THE_53 : digits.length > TWO_TO_THE_53.length;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}
