// Writes and reads JSON in which long integers keep their origin.
import type { Json } from '../workflow/json.ts';
import { isLongInteger, mayHoldLongNumbers, originAt, setOrigin } from '../workflow/long-integers.ts';

const QUOTED_DIGITS = /"-?\d{16}/;

let tag: string | undefined;

/** Begins a string that stands for a number while JSON is parsed or written. It is random, so that no data has it. */
export function numberTag(): string {
  // Workers give no randomness while a module loads.
  tag ??= Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) => word.toString(36)).join('_');
  return tag;
}

/** A quick test of JSON text, which is true if any of its strings is a long integer. */
export function mayHoldDigits(json: string): boolean {
  return QUOTED_DIGITS.test(json);
}

/** Takes the tags off what was just parsed, and records the origin of each long integer. */
export function recordOrigins(parsed: object): void {
  const holder = parsed as Record<string, unknown>;
  const prefix = numberTag();
  for (const key of Array.isArray(parsed) ? parsed.keys() : Object.keys(parsed)) {
    const part = holder[key];
    if (typeof part === 'object' && part !== null) recordOrigins(part);
    else if (typeof part === 'string' && part.startsWith(prefix)) {
      // A slice would keep the tagged string alive, and take twice the memory of this copy.
      holder[key] = JSON.parse(`"${part.slice(prefix.length)}"`);
      setOrigin(holder, key, 'number');
    } else if (isLongInteger(part)) setOrigin(holder, key, 'text');
  }
}

/** `JSON.stringify`, but a long integer that came as a number is written as one. */
export function writeJson(value: unknown, indent?: number | string): string {
  return write(value, '$1', indent);
}

/** `Response.json`, written by `writeJson`. */
export function jsonResponse(value: unknown, { status = 200, headers = {} } = {}): Response {
  return new Response(writeJson(value), { status, headers: { 'content-type': 'application/json', ...headers } });
}

/**
 * JSON for a store. A long integer that came as a number is a string with a tab before it. `JSON.stringify` writes no
 * such tab, so data of earlier releases reads as it did, and any parser still takes the text.
 */
export function writeStoredJson(value: unknown): string {
  return write(value, '\t"$1"');
}

export function parseStoredJson<T = Json>(text: string): T {
  if (!mayHoldDigits(text)) return JSON.parse(text) as T;
  const holder = [JSON.parse(text.replaceAll('\t"', `"${numberTag()}`)) as T] as const;
  recordOrigins(holder);
  return holder[0];
}

/** What `value` is after it has been stored and read again. */
export function copyAsJson<T = Json>(value: unknown): T {
  return parseStoredJson<T>(writeStoredJson(value));
}

function write(value: unknown, spelling: string, indent?: number | string): string {
  // A replacer makes writing several times slower, so it is used only where it may change something.
  const plain = JSON.stringify(value, null, indent);
  if (!mayHoldLongNumbers() || !mayHoldDigits(plain)) return plain;
  const prefix = numberTag();
  function tagNumber(this: unknown, key: string, part: unknown): unknown {
    return typeof part === 'string' && originAt(this, key) === 'number' ? prefix + part : part;
  }
  return JSON.stringify(value, tagNumber, indent).replace(new RegExp(`"${prefix}(-?\\d+)"`, 'g'), spelling);
}
