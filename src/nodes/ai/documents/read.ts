import { jsonIn } from '../../../formats/json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../../workflow/items.ts';
import { isObject, type Json } from '../../../workflow/json.ts';
import { type Decoding, decodeFile, mediaTypeOfFile } from '../../file-text.ts';
import { readWhole } from '../messages.ts';

/** Every text in a value, in order. */
export function textsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  return Array.isArray(value) || isObject(value) ? Object.values(value).flatMap(textsIn) : [];
}

export async function readFileTexts(file: FileRef, files: FileStore, decoding: Decoding): Promise<string[]> {
  const mimeType = mediaTypeOfFile(file);
  if (mimeType === 'application/pdf') {
    const { readPdf } = await import('../../../formats/pdf.ts');
    return (await readPdf(await readWhole(file, files), { maxPages: 0, password: '' })).pages;
  }
  if (!/^text\/|json$|xml$/.test(mimeType)) {
    throw new NodeError(`A file of type ${mimeType} cannot be read as a document.`, {
      description: 'Give it a PDF, JSON, CSV or text file.',
    });
  }
  const text = await decodeFile(await readWhole(file, files), file, decoding);
  return mimeType.endsWith('json') ? textsIn(jsonIn(text) ?? text) : [text];
}
