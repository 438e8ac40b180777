import { type Range, utils, type WorkBook, type WorkSheet } from '@e965/xlsx';
import { LIMITS } from '../limits.ts';
import { getOwn, type Json, type JsonObject } from '../workflow/json.ts';
import { FormatError, LimitError } from './format-error.ts';
import { checkHeadings } from './headings.ts';
import { correctCells } from './spreadsheet-cells.ts';
import { type Opening, openWorkbook } from './workbook.ts';

export interface SheetOptions extends Opening {
  sheetName?: string | undefined;
  /** Such as `A2:C9`, or the number of rows to skip. */
  range?: string | undefined;
  headerRow: boolean;
  includeEmptyCells: boolean;
  includeErrorCells: boolean;
}

/** The rows of one sheet: objects under a header row, lists without one. The format is found from the content. */
export async function readSheet(bytes: Uint8Array, options: SheetOptions): Promise<(JsonObject | Json[])[]> {
  const { book, facts } = await openWorkbook(bytes, options);
  const sheet = chooseSheet(book, options);
  const range = rangeOf(sheet, options);
  if (!range) return [];
  const addresses = addressesOf(sheet).filter((address) => contains(range, address));
  for (const warning of correctCells(sheet, addresses, facts, options.includeErrorCells)) options.warn(warning);
  if (options.headerRow) checkLayout(sheet, range, options.warn);
  const rows = utils.sheet_to_json<JsonObject | Json[]>(sheet, {
    range,
    ...(!options.headerRow && { header: 1 }),
    ...(options.includeEmptyCells && { defval: '' }),
  });
  return rows.map((row) => (Array.isArray(row) ? Array.from(row, (cell) => cell ?? null) : row));
}

function chooseSheet({ Sheets, SheetNames, Workbook }: WorkBook, { sheetName, warn }: SheetOptions): WorkSheet {
  const name = sheetName || SheetNames[0];
  const sheet = name === undefined ? undefined : getOwn(Sheets, name);
  if (!sheet) {
    if (!sheetName) throw new FormatError('The file holds no table.');
    throw new FormatError(`The file has no sheet "${name}". Its sheets are: ${SheetNames.join(', ')}.`);
  }
  const others = sheetName ? [] : SheetNames.slice(1).filter((other) => usedRangeOf(Sheets[other] ?? {}));
  if (others.length > 0) {
    const first = `"${name}"${Workbook?.Sheets?.[0]?.Hidden ? ', which is hidden' : ''}`;
    warn(
      `Only the first sheet is read: ${first}. Set the option "sheetName" to it, or to one of: ${others.join(', ')}.`,
    );
  }
  return sheet;
}

/** The library visits every cell of a range, and a sheet with a coloured column declares a million rows. */
function rangeOf(sheet: WorkSheet, { range: asked, headerRow }: SheetOptions): Range | undefined {
  if (!sheet['!ref']) return undefined;
  const isOffset = asked === undefined || /^\s*\d*\s*$/.test(asked);
  if (!isOffset && !/^[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?$/i.test(asked)) {
    throw new FormatError(`"${asked}" is no range. Write it as A2:C9, or as the number of rows to skip.`);
  }
  const { s: start, e: end } = utils.decode_range(isOffset ? sheet['!ref'] : asked.toUpperCase());
  const used = usedRangeOf(sheet) ?? { s: start, e: start };
  // Some exporters declare A1 as the whole range, whatever the sheet holds.
  for (const axis of isOffset ? (['r', 'c'] as const) : []) {
    start[axis] = Math.min(start[axis], used.s[axis]);
    end[axis] = Math.max(end[axis], used.e[axis]);
  }
  if (isOffset && asked?.trim()) start.r = Number(asked);
  else if (isOffset && headerRow) start.r = used.s.r;
  const cells = (): number => (end.r - start.r + 1) * (end.c - start.c + 1);
  if (cells() > LIMITS.sheetCells) {
    end.r = Math.min(end.r, used.e.r);
    end.c = Math.min(end.c, used.e.c);
  }
  if (cells() > LIMITS.sheetCells) {
    throw new LimitError(`The sheet spans more than the limit of ${LIMITS.sheetCells} cells. Set a smaller "range".`);
  }
  return { s: start, e: end };
}

function checkLayout(sheet: WorkSheet, range: Range, warn: SheetOptions['warn']): void {
  const filled = filledAddressesOf(sheet).filter((address) => contains(range, address));
  const names = new Map<number, string>();
  /** For each column, the first cell of each type. */
  const columns = new Map<number, Record<string, string>>();
  for (const address of filled) {
    const { r, c } = utils.decode_cell(address);
    if (r === range.s.r) names.set(c, utils.format_cell(sheet[address]));
    else columns.set(c, { [sheet[address].t]: address, ...columns.get(c) });
  }
  if ([...columns.keys()].some((column) => !names.get(column)?.trim())) {
    warn('A column has values but no name. If the header is not the first row, set the option "range".');
  }
  checkHeadings(names.values(), warn);
  const [, mixed] = [...columns].find(([column, { n: number, s: text }]) => number && text && names.has(column)) ?? [];
  if (mixed)
    warn(`Cell ${mixed.s} holds text, and ${mixed.n} in the same column a number. Text is given as it is written.`);
  const seen = new Set<string>();
  const repeated = [...names.values()].find((name) => seen.has(name) || !seen.add(name));
  if (repeated) warn(`Two columns are named "${repeated}", so the second is given as "${repeated}_1".`);
  const merged = sheet['!merges']?.find(({ s, e }) => e.r > s.r && filledWithin(sheet, range, utils.encode_cell(s)));
  if (merged) {
    warn(`Merged cells such as ${utils.encode_range(merged)} have their value in the first of their rows only.`);
  }
}

function addressesOf(sheet: WorkSheet): string[] {
  return Object.keys(sheet).filter((key) => !key.startsWith('!'));
}

function filledAddressesOf(sheet: WorkSheet): string[] {
  return addressesOf(sheet).filter((address) => {
    const { t: type, v: value = '', f: formula } = sheet[address];
    return type === 'z' ? Boolean(formula) : type === 'e' || (value ?? '') !== '';
  });
}

function filledWithin(sheet: WorkSheet, range: Range, address: string): boolean {
  return address in sheet && contains(range, address);
}

function contains({ s: start, e: end }: Range, address: string): boolean {
  const { r, c } = utils.decode_cell(address);
  return r >= start.r && r <= end.r && c >= start.c && c <= end.c;
}

function usedRangeOf(sheet: WorkSheet): Range | undefined {
  let used: Range | undefined;
  for (const address of filledAddressesOf(sheet)) {
    const { r, c } = utils.decode_cell(address);
    used ??= { s: { r, c }, e: { r, c } };
    used.s = { r: Math.min(used.s.r, r), c: Math.min(used.s.c, c) };
    used.e = { r: Math.max(used.e.r, r), c: Math.max(used.e.c, c) };
  }
  return used;
}
