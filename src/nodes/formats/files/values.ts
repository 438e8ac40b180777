import { Buffer } from 'node:buffer';
import { z } from 'zod';
import { asBuffer } from '../../../formats/bytes.ts';
import { charsetNamed } from '../../../formats/charset-labels.ts';
import { toBytes } from '../../../formats/charsets.ts';
import { writeJson } from '../../../formats/exact-json.ts';
import type { FileRef, FileStore, Item } from '../../../workflow/items.ts';
import { isObject, type Json } from '../../../workflow/json.ts';
import { flag, text } from '../../fields.ts';
import { requireText } from '../inputs.ts';

export const encodingField = text().optional().describe('Such as utf8, windows1252 or shiftjis.');
export const addBomField = flag()
  .optional()
  .describe('Begins the file with a byte-order mark.')
  .meta({ show: { encoding: ['utf8', 'cesu8', 'ucs2'] } });
export const stripBomField = flag()
  .optional()
  .describe('Removes a byte-order mark. On by default.')
  .meta({ show: { encoding: ['utf8', 'cesu8', 'ucs2'] } });

const byteList = z.array(z.int().min(0).max(255));

export interface WriteOptions {
  /** `plain` writes text and numbers as they are, and all else as JSON. */
  as: 'base64' | 'json' | 'plain';
  indent?: boolean;
  encoding?: string;
  addBOM?: boolean;
  fileName?: string;
  mimeType?: string;
}

/** `plainType` is the type of a value that is written as it is, when none is given. */
export async function writeValue(
  files: FileStore,
  value: Json,
  options: WriteOptions,
  plainType?: string,
): Promise<FileRef> {
  const { as, indent, fileName, mimeType } = options;
  if (as === 'base64') return files.write(fromBase64(value), { fileName, mimeType });
  const isJson = as === 'json' || typeof value === 'object';
  const bytes = await toBytes(isJson ? writeJson(value, indent ? 2 : 0) : String(value), options);
  const type = mimeType || (isJson ? 'application/json' : plainType);
  return files.write(bytes, { fileName, mimeType: type, charset: options.encoding && charsetNamed(options.encoding) });
}

export function withName(file: FileRef): FileRef {
  return file.fileName ? file : { ...file, fileName: file.fileExtension ? `file.${file.fileExtension}` : 'file' };
}

export function withoutFile({ binary = {} }: Item, name: string): Item['binary'] {
  return Object.fromEntries(Object.entries(binary).filter(([key]) => key !== name));
}

export function toBase64(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('base64');
}

/** Also takes a data URL, a list of bytes, and a Buffer as JSON writes it. */
function fromBase64(value: Json): Uint8Array {
  const listed = isObject(value) && value.type === 'Buffer' ? value.data : value;
  if (Array.isArray(listed) && byteList.safeParse(listed).success) return Uint8Array.from(listed as number[]);
  return Buffer.from(requireText(value, 'sourceProperty').replace(/^data:[^,]{0,200};base64,/, ''), 'base64');
}
