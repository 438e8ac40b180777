import { getOwn } from '../../../../workflow/json.ts';
import { type Fields, fieldText } from '../../../http/query.ts';
import { rowOf } from './a1.ts';
import type { Cell } from './sheet.ts';
import { noSuchColumn, ROW_NUMBER } from './table.ts';

/** Google leaves a cell unchanged when its value is null. */
export type Line = (Cell | null)[];

export interface WriteOptions {
  records: Fields[];
  /** The column that finds a record's row. Without it, every record is new. */
  key: string | undefined;
  /** Whether a record that matches no row is appended. */
  appends: boolean;
  /** How a field that has no column is handled. */
  extra: 'insertInNewColumn' | 'ignoreIt' | 'error';
  /** Columns that must exist. */
  required?: string[];
  firstDataRow: number;
}

/** The facts about a sheet that are needed to plan a write. */
export interface Outline {
  header: string[];
  /** The cells of the key's column as text, from `firstDataRow` on. */
  keys: string[];
  /** The number of the last row that holds anything. */
  lastRow: number;
}

export interface Plan {
  newColumns: string[];
  /** By row number. */
  updates: Map<number, Line>;
  appended: Line[];
}

/** Decides which cells a batch of records changes. Records with the same key go to the same row, the later winning. */
export function planWrite({ header, keys }: Outline, options: WriteOptions): Plan {
  const { records, key, appends, firstDataRow } = options;
  const newColumns = newColumnsOf(header, options);
  const columns = [...header, ...newColumns];
  const byNumber = key === ROW_NUMBER && !header.includes(key);
  if (key !== undefined && !byNumber && !(appends ? columns : header).includes(key)) throw noSuchColumn(key, header);
  const rows = new Map(keys.map((text, offset) => [text, firstDataRow + offset] as const).reverse());
  const plan: Plan = { newColumns, updates: new Map(), appended: [] };
  const added = new Map<string, Line>();
  for (const record of records) {
    const line = columns.map((name) => (name === '' ? null : cellOf(getOwn(record, name))));
    const wanted = key === undefined ? '' : fieldText(getOwn(record, key));
    const row = wanted === '' ? undefined : byNumber ? rowOf(wanted) : rows.get(wanted);
    const earlier = row === undefined ? added.get(wanted) : plan.updates.get(row);
    if (row !== undefined && !byNumber) line[columns.indexOf(key ?? '')] = null;
    if (earlier) for (const [index, cell] of line.entries()) earlier[index] = cell ?? earlier[index] ?? null;
    else if (row !== undefined) {
      if (line.some((cell) => cell !== null)) plan.updates.set(row, line);
    } else if (appends) {
      plan.appended.push(line);
      if (wanted !== '') added.set(wanted, line);
    }
  }
  return plan;
}

function newColumnsOf(header: string[], { records, extra, appends, required = [] }: WriteOptions): string[] {
  const names = new Set(records.flatMap((record) => Object.keys(record)));
  const unknown = [...names].filter((name) => name !== ROW_NUMBER && name !== '' && !header.includes(name));
  // On an empty sheet, the records' field names become the header.
  if (appends && header.length === 0) return unknown;
  const refused = unknown.find((name) => extra === 'error' || required.includes(name));
  if (refused !== undefined) throw noSuchColumn(refused, header);
  return extra === 'insertInNewColumn' ? unknown : [];
}

function cellOf(value: unknown): Cell | null {
  if (value === undefined || value === null) return null;
  return typeof value === 'boolean' || Number.isFinite(value) ? (value as Cell) : fieldText(value);
}
