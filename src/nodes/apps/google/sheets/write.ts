import { type Caller, path } from '../../executor/index.ts';
import { cornerOf, lettersOf, rangeOf } from './a1.ts';
import { type Line, type Outline, type Plan, planWrite, type WriteOptions } from './plan.ts';
import { changeRequest, readCells, type Sheet, valuesPath } from './sheet.ts';

export interface Target extends Partial<Sheet> {
  document: string;
  /** The cells that hold the table. Empty for the whole sheet. */
  cells: string;
  headerRow: number;
  cellFormat: 'RAW' | 'USER_ENTERED';
  /** The `valueRenderOption` with which the key column is read. */
  rendering?: string;
  /** Lets Google find the end of the table, which in a table with gaps is the first gap. */
  useAppend: boolean;
}

/** Google recommends requests of at most 2 MB. */
const REQUEST_CHARACTERS = 2_000_000;

/** Writes records to the rows that their keys find, or below the table. */
export async function writeRecords(caller: Caller, target: Target, options: WriteOptions): Promise<Plan> {
  const { title, headerRow, cellFormat } = target;
  const left = cornerOf(target.cells).column;
  const at = (row: number, offset = 0): string => rangeOf(title, `${lettersOf(left + offset)}${row}`);
  const outline = await readOutline(caller, target, options);
  const plan = planWrite(outline, options);
  const { newColumns, updates, appended } = plan;
  if (updates.size + appended.length === 0) return plan;
  let nextRow = Math.max(outline.lastRow + 1, headerRow + 1, options.firstDataRow);
  const width = left - 1 + outline.header.length + newColumns.length;
  await growGrid(caller, target, { ROWS: appended.length > 0 ? nextRow : 0, COLUMNS: width });
  if (newColumns.length > 0) {
    // Header cells are written as RAW, so that a field name never becomes a formula.
    await setCells(caller, target.document, 'RAW', [
      { range: at(headerRow, outline.header.length), values: [newColumns] },
    ]);
  }
  const changes = Array.from(updates, ([row, line]) => ({ range: at(row), values: [line] }));
  await setCells(caller, target.document, cellFormat, changes);
  for (const lines of inRequests(appended)) {
    const range = target.useAppend ? rangeOf(title, target.cells || `A${headerRow}`) : at(nextRow);
    await caller.call({
      method: 'POST',
      path: `${valuesPath(target.document, range)}:append`,
      // Rows are inserted, so that two executions that found the same last row do not overwrite each other.
      query: { valueInputOption: cellFormat, insertDataOption: 'INSERT_ROWS' },
      json: { values: lines.map((line) => line.map((cell) => cell ?? '')) },
    });
    nextRow += lines.length;
  }
  return plan;
}

export async function setCells(
  { call }: Caller,
  document: string,
  valueInputOption: Target['cellFormat'],
  changes: { range: string; values: Line[] }[],
): Promise<void> {
  for (const data of inRequests(changes)) {
    const json = { valueInputOption, data };
    await call({ method: 'POST', path: path`/v4/spreadsheets/${document}/values:batchUpdate`, json }, () => null);
  }
}

function readOutline(caller: Caller, target: Target, { key, firstDataRow }: WriteOptions): Promise<Outline> {
  const { document, title, headerRow, rendering, useAppend } = target;
  const headerAlone = useAppend && key === undefined && target.cells === '';
  const cells = headerAlone ? `${headerRow}:${headerRow}` : target.cells;
  const top = cornerOf(cells).row;
  return readCells(caller, { document, range: rangeOf(title, cells), values: rendering }, (rows) => {
    const header = (rows[headerRow - top] ?? []).map(String);
    const index = key === undefined ? -1 : header.indexOf(key);
    const keys = index < 0 ? [] : rows.slice(firstDataRow - top).map((row) => String(row[index] ?? ''));
    return { header, keys, lastRow: top + rows.length - 1 };
  });
}

/** Google refuses a range that begins outside the grid. */
async function growGrid(
  { call }: Caller,
  { document, sheetId, gridProperties }: Target,
  needed: { ROWS: number; COLUMNS: number },
): Promise<void> {
  if (!gridProperties) return;
  const lacking = { ROWS: needed.ROWS - gridProperties.rowCount, COLUMNS: needed.COLUMNS - gridProperties.columnCount };
  const requests = Object.entries(lacking).flatMap(([dimension, length]) =>
    length > 0 ? { appendDimension: { sheetId, dimension, length } } : [],
  );
  if (requests.length > 0) await call(changeRequest(document, requests));
}

function* inRequests<T>(entries: T[]): Generator<T[]> {
  let start = 0;
  let characters = 0;
  for (const [index, entry] of entries.entries()) {
    const size = JSON.stringify(entry).length;
    if (index > start && characters + size > REQUEST_CHARACTERS) {
      yield entries.slice(start, index);
      [start, characters] = [index, 0];
    }
    characters += size;
  }
  if (start < entries.length) yield entries.slice(start);
}
