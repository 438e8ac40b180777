import { Buffer } from 'node:buffer';
import type iconv from 'iconv-lite';
import { asBuffer } from './bytes.ts';
import { webCharsetNamed } from './charset-labels.ts';
import { FormatError } from './format-error.ts';
import { decodeText } from './text.ts';

/** The encodings for which n8n lets a byte-order mark be added or kept. */
const MARKABLE = ['utf8', 'cesu8', 'ucs2'];

/** Without an encoding the text is UTF-8. A character that the encoding lacks becomes `?`. */
export async function toBytes(text: string, options: { encoding?: string; addBOM?: boolean }): Promise<Uint8Array> {
  const { encoding, addBOM = false } = options;
  if (!encoding) return Buffer.from(text);
  return (await loadCodec(encoding)).encode(text, encoding, MARKABLE.includes(encoding) ? { addBOM } : {});
}

export async function toText(bytes: Uint8Array, options: { encoding: string; stripBOM?: boolean }): Promise<string> {
  const { encoding, stripBOM = true } = options;
  // iconv lacks this one, which Japanese mail still uses.
  if (webCharsetNamed(encoding) === 'iso-2022-jp') return decodeText(bytes, encoding);
  const codec = await loadCodec(encoding);
  return codec.decode(asBuffer(bytes), encoding, { stripBOM: stripBOM || !MARKABLE.includes(encoding) });
}

async function loadCodec(encoding: string): Promise<typeof iconv> {
  const codec = (await import('iconv-lite')).default;
  if (codec.encodingExists(encoding)) return codec;
  throw new FormatError(`The encoding "${encoding}" is not known. Use one such as utf8, windows1252 or shiftjis.`);
}
