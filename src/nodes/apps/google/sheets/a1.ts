import { NodeError } from '../../../../workflow/errors.ts';

/** Rows and columns count from 1. */
export interface Corner {
  row: number;
  column: number;
}

const CELLS = /^\$?([a-z]{0,3})\$?(\d*)(?::\$?[a-z]{0,3}\$?\d*)?$/i;

export function lettersOf(column: number): string {
  return column < 1 ? '' : lettersOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));
}

export function columnOf(letters: string): number {
  if (!/^[a-z]{1,3}$/i.test(letters.trim())) {
    throw new NodeError(`"${letters}" is no column.`, { description: 'Name it by its letters, such as A or AB.' });
  }
  return [...letters.trim().toUpperCase()].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0);
}

/** Without a title, the range is of the first sheet. Without cells, it is the whole sheet. */
export function rangeOf(title: string | undefined, cells = ''): string {
  return [title !== undefined && `'${title.replaceAll("'", "''")}'`, cells].filter(Boolean).join('!');
}

/** Reads `Sheet!B2:F`, `'A sheet'!A:F`, `A:F` or a sheet's title alone. */
export function splitRange(given: string): { title: string | undefined; cells: string } {
  const range = given.trim();
  const mark = range.lastIndexOf('!');
  const tail = range.slice(mark + 1);
  const hasCells = CELLS.test(tail) && (mark >= 0 || /[:\d]/.test(tail));
  if (hasCells && mark < 0) return { title: undefined, cells: range };
  const title = hasCells ? range.slice(0, mark) : range;
  return {
    title: /^'.*'$/s.test(title) ? title.slice(1, -1).replaceAll("''", "'") : title,
    cells: hasCells ? tail : '',
  };
}

/** Returns the cell part of a range, and throws if there is none, as such a range would mean the whole sheet. */
export function cellsIn(range: string): string {
  const { cells } = splitRange(range);
  if (cells === '') throw new NodeError(`"${range}" is no range.`, { description: 'Write it like A1:F or C:D.' });
  return cells;
}

export function rowOf(digits: string): number {
  if (/^[1-9]\d*$/.test(digits.trim())) return Number(digits);
  throw new NodeError(`"${digits}" is no row number.`, { description: 'Rows count from 1.' });
}

export function cornerOf(cells: string): Corner {
  const [, letters, digits] = CELLS.exec(cells) ?? [];
  return { row: Number(digits) || 1, column: letters ? columnOf(letters) : 1 };
}
