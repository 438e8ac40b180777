import { isUtf8 } from 'node:buffer';
import { charsetInJson } from '../../formats/charset-labels.ts';
import { createDecoder, type TextSource } from '../../formats/decoder.ts';
import { parseForm } from '../../formats/form.ts';
import { FormatError, LimitError } from '../../formats/format-error.ts';
import { parseJson, parseJsonLines } from '../../formats/json.ts';
import { type MemoryReservation, weightOf } from '../../lib/memory-budget.ts';
import type { Json } from '../../workflow/json.ts';
import type { ParsedKind } from './kind.ts';

type Parser = (text: string, warn: TextSource['warn']) => Json | Promise<Json>;

const PARSERS: Record<Exclude<ParsedKind, 'form'>, Parser> = {
  json: (text) => parseJson(text),
  jsonLines: (text) => parseJsonLines(text),
  xml: async (text, warn) => (await import('../../formats/xml.ts')).parseXmlBody(text, warn),
  text: (text) => text,
};

/** Misread, a character's second byte may be a backslash in JSON, and a tag's name may have signs that XML forbids. */
const CHARSETS_TO_TRY = ['shift_jis', 'big5', 'gb18030', 'windows-1251'];

/** Gives nothing for a body without text. */
export async function parseBody(
  kind: ParsedKind,
  bytes: Uint8Array,
  source: TextSource,
  reservation: MemoryReservation | undefined,
): Promise<Json | undefined> {
  // Such a field may describe something else, so it counts only where nothing else names the charset.
  const encoding = source.encoding || (kind === 'json' && !isUtf8(bytes) ? charsetInJson(bytes) : undefined);
  try {
    return kind === 'form'
      ? await parseForm(bytes, source)
      : await parseText(PARSERS[kind], bytes, { ...source, encoding }, reservation);
  } finally {
    forgetLastMatch();
  }
}

async function parseText(
  parse: Parser,
  bytes: Uint8Array,
  source: TextSource,
  reservation: MemoryReservation | undefined,
): Promise<Json | undefined> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const decode = await createDecoder({ ...source, warn }, bytes);
  try {
    const text = await decodeWithin(reservation, () => decode(bytes));
    const body = text === '' ? undefined : await parse(text, source.warn);
    for (const warning of warnings) source.warn(warning);
    return body;
  } catch (error) {
    if (!(error instanceof FormatError) || error instanceof LimitError || isUtf8(bytes)) throw error;
    for (const charset of CHARSETS_TO_TRY) {
      const body = await parseAs(charset, parse, bytes, source);
      if (body !== undefined) return body;
    }
    throw error;
  }
}

async function parseAs(
  charset: string,
  parse: Parser,
  bytes: Uint8Array,
  { warn }: TextSource,
): Promise<Json | undefined> {
  const text = new TextDecoder(charset).decode(bytes);
  if (text.includes('\ufffd')) return undefined;
  try {
    const body = await parse(text, warn);
    warn(
      `The body is not UTF-8, and was read as ${charset}, in which it can be parsed. If that is wrong, set the option "encoding" of the node that receives it.`,
    );
    return body;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** Gives the text once memory is reserved for its parsed form. While waiting, the text is dropped and later decoded again. */
async function decodeWithin(reservation: MemoryReservation | undefined, decode: () => string): Promise<string> {
  let text = decode();
  const weight = weightOf(text);
  if (!reservation || reservation.growAtOnce(weight)) return text;
  text = '';
  await reservation.regrowTo(weight);
  return decode();
}

/** `RegExp.input` keeps the last text that any expression matched, and that may be the whole body. */
function forgetLastMatch(): void {
  /^/.exec('');
}
