import { read, utils, type WorkBook, type WorkSheet } from '@e965/xlsx';
import { LIMITS } from '../limits.ts';
import { getOwn, type Json, type JsonObject } from '../workflow/json.ts';
import { limitBytes } from './archive.ts';
import { FormatError, LimitError } from './format-error.ts';
import { decodeText } from './text.ts';
import { unreadable } from './unreadable.ts';
import { unzip } from './zip.ts';

export interface SheetOptions {
  sheetName?: string | undefined;
  /** Such as `A2:C9`, or the number of rows to skip. */
  range?: string | undefined;
  headerRow: boolean;
  includeEmptyCells: boolean;
  /** Keeps the cells of a text format as text. */
  rawData: boolean;
}

/** The rows of one sheet: objects under a header row, lists without one. The format is found from the content. */
export async function readSheet(bytes: Uint8Array, options: SheetOptions): Promise<(JsonObject | Json[])[]> {
  const { Sheets, SheetNames } = await readWorkbook(bytes, options);
  const name = options.sheetName || SheetNames[0];
  const sheet = name === undefined ? undefined : getOwn(Sheets, name);
  if (!sheet) {
    if (!options.sheetName) throw new FormatError('The file holds no table.');
    throw new FormatError(`The file has no sheet "${name}". Its sheets are: ${SheetNames.join(', ')}.`);
  }
  const rows = utils.sheet_to_json<JsonObject | Json[]>(sheet, {
    range: rangeOf(sheet, options),
    ...(!options.headerRow && { header: 1 }),
    ...(options.includeEmptyCells && { defval: '' }),
  });
  return rows.map((row) => (Array.isArray(row) ? Array.from(row, (cell) => cell ?? null) : row));
}

async function readWorkbook(bytes: Uint8Array, { rawData }: SheetOptions): Promise<WorkBook> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3;
  const isCompound = bytes[0] === 0xd0 && bytes[1] === 0xcf;
  if (isZip) await checkInflatedSize(bytes);
  // The library would read the bytes of a text format as Latin-1.
  const text = isZip || isCompound ? undefined : decodeText(bytes);
  const settings = { raw: rawData, cellHTML: false, cellStyles: false };
  try {
    if (text !== undefined && !text.includes('\0')) return read(text, { ...settings, type: 'string' });
    return read(bytes, { ...settings, type: 'array' });
  } catch (error) {
    throw unreadable('spreadsheet', error);
  }
}

/** The library inflates every entry into memory, whatever size the archive declares. */
async function checkInflatedSize(bytes: Uint8Array): Promise<void> {
  const limited = limitBytes(LIMITS.fileInMemoryBytes, 'The workbook');
  for await (const { content } of unzip(bytes)) for await (const _ of limited(content));
}

/** The library visits every cell of a range, and a sheet with a coloured column declares a million rows. */
function rangeOf(sheet: WorkSheet, { range: asked, headerRow }: SheetOptions): string | undefined {
  if (!sheet['!ref']) return undefined;
  const isOffset = asked === undefined || /^\s*\d*\s*$/.test(asked);
  if (!isOffset && !/^[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?$/i.test(asked)) {
    throw new FormatError(`"${asked}" is no range. Write it as A2:C9, or as the number of rows to skip.`);
  }
  const { s: start, e: end } = utils.decode_range(isOffset ? sheet['!ref'] : asked.toUpperCase());
  const used = usedRangeOf(sheet);
  if (isOffset && asked?.trim()) start.r = Number(asked);
  else if (isOffset && headerRow) start.r = Math.min(used.firstRow, end.r);
  const cells = (): number => (end.r - start.r + 1) * (end.c - start.c + 1);
  if (cells() > LIMITS.sheetCells) {
    end.r = Math.min(end.r, used.lastRow);
    end.c = Math.min(end.c, used.lastColumn);
  }
  if (cells() > LIMITS.sheetCells) {
    throw new LimitError(`The sheet spans more than the limit of ${LIMITS.sheetCells} cells. Set a smaller "range".`);
  }
  return utils.encode_range(start, end);
}

function usedRangeOf(sheet: WorkSheet): { firstRow: number; lastRow: number; lastColumn: number } {
  const used = { firstRow: Number.POSITIVE_INFINITY, lastRow: 0, lastColumn: 0 };
  for (const address of Object.keys(sheet)) {
    if (address.startsWith('!') || (sheet[address].v ?? '') === '') continue;
    const { r, c } = utils.decode_cell(address);
    used.firstRow = Math.min(used.firstRow, r);
    used.lastRow = Math.max(used.lastRow, r);
    used.lastColumn = Math.max(used.lastColumn, c);
  }
  return used;
}
