import { isUtf8 } from 'node:buffer';
import { asBuffer } from './bytes.ts';
import { FormatError } from './format-error.ts';

const REPLACEMENT = '\ufffd';
const utf8 = new TextDecoder();

/** Western languages seldom have more accented letters in a row, and words in other scripts seldom fewer. */
const MAX_WESTERN_RUN = 3;

/**
 * A byte-order mark decides, then `charset`. Without either the text is UTF-8, unless it has the zero bytes of UTF-16.
 * Lone bytes that are not UTF-8 are read as Windows-1252, HTTP's old default, and longer runs of them become U+FFFD.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  return decode(bytes, charset, () => undefined);
}

/** As `decodeText`, but refuses text in a code page that it would have to guess. */
export function decodeUnambiguous(bytes: Uint8Array, charset?: string): string {
  return decode(bytes, charset, (offset) => {
    throw new FormatError(
      `The text is not UTF-8 at byte ${offset}. Send UTF-8, or name its charset, as in "Content-Type: text/plain; charset=windows-1251".`,
    );
  });
}

function decode(bytes: Uint8Array, charset: string | undefined, onAmbiguous: (offset: number) => void): string {
  const label = markedCharset(bytes) ?? (charset?.trim().toLowerCase() || unmarkedUtf16(bytes)) ?? 'utf-8';
  if (label !== 'utf-8' && label !== 'utf8') return decodeAs(label, bytes);
  const text = utf8.decode(bytes);
  if (!text.includes(REPLACEMENT) || isUtf8(bytes)) return text;

  const western = decoderFor('windows-1252');
  const byteString = asBuffer(bytes).toString('latin1');
  return byteString.replace(/[\x80-\xff]+/g, ({ length }: string, offset: number) => {
    const run = bytes.subarray(offset, offset + length);
    if (isUtf8(run)) return utf8.decode(run);
    if (run.length <= MAX_WESTERN_RUN) return western.decode(run);
    // Text that was shortened by bytes ends in part of a character.
    const decoded = utf8.decode(run);
    if (decoded.indexOf(REPLACEMENT) < decoded.length - 1) onAmbiguous(offset);
    return decoded;
  });
}

function markedCharset(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? 'utf-32be' : undefined;
}

function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (bytes.length % 2 === 1) return undefined;
  if (a && b === 0 && c && d === 0) return 'utf-16le';
  return a === 0 && b && c === 0 && d ? 'utf-16be' : undefined;
}

function decodeAs(label: string, bytes: Uint8Array): string {
  if (label.startsWith('utf-32')) return decodeUtf32(bytes, label !== 'utf-32be');
  return decoderFor(label === 'utf-16' ? (unmarkedUtf16(bytes) ?? label) : label).decode(bytes);
}

function decoderFor(label: string): TextDecoder {
  // Node and iconv spell some names without the hyphen, or with `cp` for `windows-`.
  const standard = label.replace(/^(?:cp|win)-?(?=125\d|874)/, 'windows-').replace(/^utf_?(?=16)/, 'utf-');
  try {
    return new TextDecoder(standard.replace(/^latin-1$/, 'latin1'));
  } catch {
    throw new FormatError(`The charset "${label.slice(0, 40)}" is not known. Use UTF-8.`);
  }
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    if (at > 0 || code !== 0xfeff) text += code > 0x10ffff ? REPLACEMENT : String.fromCodePoint(code);
  }
  return text;
}
