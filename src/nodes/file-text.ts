import { isUtf8 } from 'node:buffer';
import { charsetNamed } from '../formats/charset-labels.ts';
import { toText } from '../formats/charsets.ts';
import { createDecoder } from '../formats/decoder.ts';
import { parseHeaderValue } from '../formats/header-value.ts';
import { markedCharset } from '../formats/text.ts';
import type { FileRef } from '../workflow/items.ts';
import { text } from './fields.ts';

export const readEncodingField = text()
  .optional()
  .describe("A text file's charset, such as windows-1251 or gbk. By default the one that it came with.");

export interface Decoding {
  /** The node's option. */
  encoding?: string | undefined;
  stripBOM?: boolean | undefined;
  warn(message: string): void;
}

type Labelled = Pick<FileRef, 'mimeType' | 'charset' | 'fileName'>;

/** A multipart part's type keeps its parameters, as in n8n. */
export function mediaTypeOfFile({ mimeType }: Labelled): string {
  return parseHeaderValue(mimeType).value;
}

/** The node's option decides, then a byte-order mark, then the charset that came with the file or that it names itself. */
export async function decodeFile(bytes: Uint8Array, file: Labelled, decoding: Decoding): Promise<string> {
  const { encoding, warn } = decoding;
  const subject = file.fileName ? `The file "${file.fileName}"` : 'The file';
  const header = parseHeaderValue(file.mimeType).parameters.get('charset') ?? file.charset;
  const asksForUtf8 = encoding && charsetNamed(encoding) === 'utf-8';
  // n8n's editor fills in utf8 as soon as the option is added, so that says less than the file's own label.
  const isOverruled = asksForUtf8 && !isUtf8(bytes) && Boolean(header ?? markedCharset(bytes));
  if (!encoding || isOverruled) return (await createDecoder({ subject, header, warn }, bytes))(bytes);
  const content = await toText(bytes, { ...decoding, encoding });
  if (asksForUtf8 ? !isUtf8(bytes) : content.includes('\ufffd')) {
    warn(`${subject} has bytes that are not ${encoding}, and they became U+FFFD. Check the option "encoding".`);
  }
  return content;
}
