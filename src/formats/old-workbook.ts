// Excel 95 and older store text in a code page, which the library reads as Latin-1. Accounting programs still write them.
import { Buffer } from 'node:buffer';
import { type CellObject, CFB, type WorkBook } from '@e965/xlsx';
import { asBuffer } from './bytes.ts';

const CODE_PAGE_RECORD = 0x42;
const END_RECORD = 0x0a;
/** A control character, which is no part of a letter in any code page. */
const SEPARATOR = '\x1f';

/** Decodes the text of the cells in place. A newer workbook, whose text is Unicode, stays as it is. */
export async function decodeOldCells(
  book: WorkBook,
  bytes: Uint8Array,
  decode: (bytes: Uint8Array, charset?: string) => Promise<string>,
): Promise<void> {
  const records = oldRecordsOf(bytes);
  if (!records) return;
  const cells = Object.values(book.Sheets)
    .flatMap((sheet) => Object.values<CellObject | undefined>(sheet))
    .filter((cell): cell is CellObject => cell?.t === 's' && /[\x80-\xff]/.test(String(cell.v)));
  if (cells.length === 0) return;
  const joined = cells.map(({ v }) => String(v).replaceAll(SEPARATOR, '')).join(SEPARATOR);
  const texts = (await decode(Buffer.from(joined, 'latin1'), charsetOf(records))).split(SEPARATOR);
  for (const [index, cell] of cells.entries()) Object.assign(cell, { v: texts[index], w: texts[index] });
}

function oldRecordsOf(bytes: Uint8Array): Buffer | undefined {
  const [first, second = 0] = bytes;
  if (first === 0x09 && second <= 0x04) return asBuffer(bytes);
  if (first !== 0xd0) return undefined;
  const container = CFB.read(asBuffer(bytes), { type: 'buffer' });
  const stream = CFB.find(container, '/Workbook') ?? CFB.find(container, '/Book');
  const records = stream && Buffer.from(stream.content);
  // The first record has the version: 0x0500 for Excel 95, 0x0600 since.
  return records?.length > 5 && records[5] < 0x06 ? records : undefined;
}

function charsetOf(records: Buffer): string | undefined {
  for (let at = 0; at + 6 <= records.length; at += 4 + records.readUInt16LE(at + 2)) {
    const type = records.readUInt16LE(at);
    if (type === END_RECORD) break;
    if (type !== CODE_PAGE_RECORD) continue;
    const page = records.readUInt16LE(at + 4);
    return { 10000: 'macintosh', 32768: 'macintosh', 32769: 'cp1252' }[page] ?? `cp${page}`;
  }
  return undefined;
}
