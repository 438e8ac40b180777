import { utils, write } from '@e965/xlsx';
import { LIMITS } from '../limits.ts';
import type { Json, JsonObject } from '../workflow/json.ts';
import { LimitError } from './format-error.ts';
import { guardFormula } from './formula-guard.ts';

export interface SheetStyle {
  format: 'csv' | 'html' | 'ods' | 'rtf' | 'xls' | 'xlsx';
  headerRow: boolean;
  sheetName?: string | undefined;
  delimiter?: string | undefined;
  compression?: boolean | undefined;
  /** In CSV, puts an apostrophe before text that begins like a formula. On by default. */
  escapeFormulas?: boolean | undefined;
}

type Cell = Exclude<Json, object>;

/** The old binary format silently drops rows and columns beyond these. */
const XLS = { rows: 65_536, columns: 256 };

const TEXT_GUARDS: Partial<Record<SheetStyle['format'], (text: string) => string>> = {
  csv: guardFormula,
  rtf: (text) => text.replace(/[\\{}]/g, (sign) => `\\'${sign.charCodeAt(0).toString(16)}`),
};

/** One row for each record. A nested field becomes a column with a dotted name. */
export function writeSheet(records: JsonObject[], style: SheetStyle, warn: (message: string) => void): Uint8Array {
  const { format, headerRow, sheetName, delimiter, compression = false, escapeFormulas = true } = style;
  const rows = tabulate(records, headerRow);
  checkSize(rows, format);
  if (format !== 'xlsx' && format !== 'xls' && format !== 'ods' && rows.some((row) => row.some(isWrittenRounded))) {
    warn('A number of more than 11 digits is written rounded, as in n8n. Turn it into text to keep its digits.');
  }
  const guard = format === 'csv' && !escapeFormulas ? undefined : TEXT_GUARDS[format];
  const guarded = guard ? rows.map((row) => row.map((cell) => (typeof cell === 'string' ? guard(cell) : cell))) : rows;
  const sheet = utils.aoa_to_sheet(guarded, { sheetStubs: true });
  const book = utils.book_new();
  utils.book_append_sheet(book, sheet, sheetName || 'Sheet');
  // Without a table of shared strings, the old binary format cuts text at 255 characters.
  const settings = { bookType: format, bookSST: format === 'xls', compression, ...(delimiter && { FS: delimiter }) };
  return new Uint8Array(write(book, { ...settings, type: 'array' }));
}

function tabulate(records: JsonObject[], headerRow: boolean): Cell[][] {
  const columns = new Map<string, number>();
  const setCell = (row: Cell[], name: string, value: Json): void => {
    if (typeof value === 'object' && value !== null) {
      // As in n8n, an undefined field keeps its column only at the top level.
      for (const [key, inner] of Object.entries(value)) if (inner !== undefined) setCell(row, `${name}.${key}`, inner);
      return;
    }
    const column = columns.get(name) ?? columns.size;
    columns.set(name, column);
    row[column] = value ?? null;
  };
  const rows = records.map((record) => {
    const row: Cell[] = [];
    for (const [name, value] of Object.entries(record)) setCell(row, name, value);
    return row;
  });
  return headerRow ? [[...columns.keys()], ...rows] : rows;
}

function checkSize(rows: Cell[][], format: SheetStyle['format']): void {
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);
  if (rows.length * width > LIMITS.sheetCells) {
    throw new LimitError(`The sheet would span more than the limit of ${LIMITS.sheetCells} cells.`);
  }
  if (format === 'xls' && (rows.length > XLS.rows || width > XLS.columns)) {
    throw new LimitError(`XLS holds at most ${XLS.rows} rows and ${XLS.columns} columns. Use XLSX.`);
  }
}

function isWrittenRounded(cell: Cell): boolean {
  return typeof cell === 'number' && Math.abs(cell) >= 1e11;
}
