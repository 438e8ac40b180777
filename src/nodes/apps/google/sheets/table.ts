import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import { getOwn, type JsonObject } from '../../../../workflow/json.ts';
import { number, text } from '../../../fields.ts';
import { cellsIn, cornerOf, rangeOf } from './a1.ts';
import type { Cell } from './sheet.ts';

export const ROW_NUMBER = 'row_number';

export interface Row {
  /** The row number as the sheet shows it. */
  number: number;
  fields: JsonObject;
}

export interface Table {
  columns: string[];
  rows: Row[];
}

export const rowNumberField = (row: number): z.ZodDefault<z.ZodType<number>> => number(z.int().min(1)).default(row);

export const locationField = z
  .object({
    values: z
      .object({
        rangeDefinition: z.enum(['detectAutomatically', 'specifyRangeA1', 'specifyRange', '']).default(''),
        readRowsUntil: z.enum(['lastRowInSheet', 'firstEmptyRow']).default('lastRowInSheet'),
        headerRow: rowNumberField(1).meta({ show: { rangeDefinition: ['specifyRange'] } }),
        firstDataRow: rowNumberField(2).meta({ show: { rangeDefinition: ['specifyRange'] } }),
        range: text()
          .default('')
          .meta({ show: { rangeDefinition: ['specifyRangeA1'] } }),
      })
      .prefault({}),
  })
  .prefault({});

export type Location = z.output<typeof locationField>['values'];

const isFilled = (cell: Cell | undefined): boolean => (cell ?? '') !== '';

export function rangeAt(title: string, location: Location): string {
  return rangeOf(title, cellsAt(location));
}

/**
 * Names the cells of `rangeAt` by their header. Empty rows are left out. So are empty columns, and short rows
 * are padded, unless `keepShape` is set.
 */
export function tableAt(cells: Cell[][], location: Location, keepShape = false): Table {
  const isPlaced = location.rangeDefinition === 'specifyRange';
  const firstFilled = cells.findIndex((row) => row.some(isFilled));
  const headerIndex = isPlaced ? location.headerRow - 1 : firstFilled;
  const start = isPlaced ? location.firstDataRow - 1 : headerIndex + 1;
  const stopsAtGap = location.readRowsUntil === 'firstEmptyRow' && !location.rangeDefinition.startsWith('specify');
  const gap = stopsAtGap ? cells.findIndex((row, index) => index >= start && !row.some(isFilled)) : -1;
  const body = cells.slice(start, gap < 0 ? undefined : gap);
  const header = cells[headerIndex] ?? [];
  const width = body.reduce((widest, { length }) => Math.max(widest, length), header.length);
  const used = Array.from({ length: width }, (_, index) => index)
    .filter((index) => keepShape || isFilled(header[index]) || body.some((row) => isFilled(row[index])))
    .map((index, position) => ({
      index,
      name: isFilled(header[index]) ? String(header[index]) : `col_${position + 1}`,
    }));
  const top = cornerOf(cellsAt(location)).row + start;
  const fieldsOf = (row: Cell[]): JsonObject =>
    Object.fromEntries(
      used.slice(0, keepShape ? row.length : undefined).map(({ index, name }) => [name, row[index] ?? '']),
    );
  const rows = body.flatMap((row, offset) =>
    row.some(isFilled) ? { number: top + offset, fields: fieldsOf(row) } : [],
  );
  return { columns: used.map(({ name }) => name), rows };
}

/** A row predicate that compares as text. A missing value matches no row, not even a row whose cell is empty. */
export function matcher({ columns }: Table, column: string, wanted: string | null | undefined): (row: Row) => boolean {
  if (columns.includes(column)) return ({ fields }) => String(getOwn(fields, column) ?? '') === wanted;
  if (column === ROW_NUMBER || columns.length === 0) return ({ number }) => String(number) === wanted;
  throw noSuchColumn(column, columns);
}

export function noSuchColumn(column: string, columns: string[]): NodeError {
  const known = columns.flatMap((name) => (name === '' ? [] : `"${name}"`));
  return new NodeError(`The sheet has no column "${column}".`, {
    description: known.length > 0 ? `Its header row has ${known.join(', ')}.` : 'Its header row is empty.',
  });
}

function cellsAt({ rangeDefinition, range }: Location): string {
  return rangeDefinition === 'specifyRangeA1' && range.trim() !== '' ? cellsIn(range) : '';
}
