import type { CellObject, WorkSheet } from '@e965/xlsx';

/** Days from the start of Excel's usual calendar to that of the 1904 one, which Excel for Mac used. */
const DAYS_TO_1904 = 1462;
const SHOWN_CELLS = 5;

export interface SheetFacts {
  /** Its dates count from 1904. */
  date1904: boolean;
  /** Its dates are to stay numbers. The library makes a Date of any cell that has a date format. */
  dayNumbers: boolean;
  /** It is CSV, HTML or RTF, so the library has guessed each cell's type. */
  guessedTypes: boolean;
}

/** What can be wrong with a cell, each with its warning. `cells` reads like "Cell B2 (#N/A)". */
const WARNINGS = {
  error: (cells: string) =>
    `${cells}: an error in place of a value reads as empty. Set the option "includeErrorCells" to get its text.`,
  uncalculated: (cells: string) =>
    `${cells}: a formula has no stored result, so it reads as empty. Open the file in a spreadsheet program and save it.`,
  rounded: (cells: string) =>
    `${cells}: a number of more than 15 digits may be rounded. Format the column as text before it is filled.`,
  padded: (cells: string) =>
    `${cells}: the leading zeros are only the cell's format, so the number has none. Format the column as text to keep them.`,
  guessed: (cells: string) =>
    `${cells}: the text was taken for a number or a date. Set the option "rawData" to keep it as it is written.`,
};

type Doubt = keyof typeof WARNINGS;

/** Corrects the cells that the library would drop or misread, in place, and gives a warning for each kind of doubt. */
export function correctCells(
  sheet: WorkSheet,
  addresses: string[],
  facts: SheetFacts,
  includeErrors: boolean,
): string[] {
  const found = new Map<Doubt, { shown: string[]; count: number }>();
  for (const address of addresses) {
    const cell: CellObject = sheet[address];
    if (facts.date1904 && typeof cell.v === 'number' && showsDay(cell)) cell.v += DAYS_TO_1904;
    if (facts.dayNumbers) cell.z = undefined;
    const doubt = correctCell(cell, facts, includeErrors);
    // An empty cell with a style would come out as null, and name its column "".
    if (cell.t === 'z') delete sheet[address];
    if (!doubt) continue;
    const cells = found.get(doubt) ?? { shown: [], count: 0 };
    found.set(doubt, cells);
    const content = doubt === 'uncalculated' ? `=${cell.f ?? ''}` : (cell.w ?? String(cell.v));
    if (++cells.count <= SHOWN_CELLS) cells.shown.push(`${address} (${content.slice(0, 40)})`);
  }
  return Array.from(found, ([doubt, { shown, count }]) => {
    const more = count > shown.length ? ` and ${count - shown.length} more` : '';
    return WARNINGS[doubt](`${count > 1 ? 'Cells' : 'Cell'} ${shown.join(', ')}${more}`);
  });
}

function correctCell(cell: CellObject, { guessedTypes }: SheetFacts, includeErrors: boolean): Doubt | undefined {
  const written = cell.w?.trim() ?? '';
  if (cell.t === 'z') return cell.f || cell.F ? 'uncalculated' : undefined;
  if (cell.t === 'e') {
    if (!includeErrors) return 'error';
    Object.assign(cell, { t: 's', v: written || '#N/A', z: undefined });
    return undefined;
  }
  if (typeof cell.v !== 'number') return undefined;
  const isLong = Number.isInteger(cell.v) && !Number.isSafeInteger(cell.v);
  if (isLong && guessedTypes && /^-?\d+$/.test(written)) {
    Object.assign(cell, { t: 's', v: written });
    return undefined;
  }
  if (guessedTypes ? isLong : Math.abs(cell.v) >= 1e15) return 'rounded';
  const isPadded = /^0\d+$/.test(written) && Number(written) === cell.v;
  if (!guessedTypes) return isPadded ? 'padded' : undefined;
  return isPadded || written.startsWith('+') || Number(written) !== cell.v ? 'guessed' : undefined;
}

/** A time of day or a duration is the same number in both calendars. */
function showsDay({ z: format, w: shown = '' }: CellObject): boolean {
  // The library has no code for the built-in East Asian date formats, and shows them as m/d/yy.
  if (typeof format !== 'string') return /^\d+\/\d+\/\d+$/.test(shown);
  if (/\[(?:h+|m+|s+)\]/i.test(format)) return false;
  const codes = format.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|general|am\/pm/gi, '');
  return /[dy]/i.test(codes) || (/m/i.test(codes) && !/[hs]/i.test(codes));
}
