import type { Json } from '../../workflow/json.ts';

export type JsonPath = (string | number)[];

export interface TreeRow {
  /** Unique within the tree. */
  id: string;
  key: string | number;
  value: Json;
  depth: number;
  parent?: TreeRow;
  /** Set only for an object or array that is not empty. */
  isOpen?: boolean;
}

const OPEN_ROWS_AT_FIRST = 2000;
const PREVIEW_CHARACTERS = 200;

function entriesOf(value: Json): [string | number, Json][] {
  if (Array.isArray(value)) return [...value.entries()];
  return typeof value === 'object' && value !== null ? Object.entries(value) : [];
}

/** The rows of a tree, from top to bottom. `isOpen` is also told how many rows are above. */
export function rowsOf(root: Json, isOpen: (id: string, above: number) => boolean): TreeRow[] {
  const rows: TreeRow[] = [];
  const add = (value: Json, parent?: TreeRow): void => {
    for (const [key, child] of entriesOf(value)) {
      const id = `${parent?.id ?? ''}${JSON.stringify(key)},`;
      const row: TreeRow = { id, key, value: child, depth: parent ? parent.depth + 1 : 0, parent };
      if (sizeOf(child) > 0) row.isOpen = isOpen(id, rows.length);
      rows.push(row);
      if (row.isOpen) add(child, row);
    }
  };
  add(root);
  return rows;
}

/** A small value starts fully expanded, and a large one only at its top. */
export function openAtFirst(root: Json): Set<string> {
  const rows = rowsOf(root, (_, above) => above < OPEN_ROWS_AT_FIRST);
  return new Set(rows.filter(({ isOpen }) => isOpen).map(({ id }) => id));
}

export function pathOf({ key, parent }: TreeRow): JsonPath {
  return parent ? [...pathOf(parent), key] : [key];
}

export function sizeOf(value: Json): number {
  if (Array.isArray(value)) return value.length;
  return typeof value === 'object' && value !== null ? Object.keys(value).length : 0;
}

/** The start of a value's JSON, at a cost that does not grow with the value. */
export function previewOf(value: Json, maxLength: number = PREVIEW_CHARACTERS): string {
  if (typeof value === 'string' && value.length > maxLength)
    return `${JSON.stringify(value.slice(0, maxLength)).slice(0, -1)}…`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const parts: string[] = [];
  let left = maxLength;
  for (const [key, child] of isList ? value.entries() : Object.entries(value)) {
    const part = left > 0 ? (isList ? '' : `${String(key).slice(0, maxLength)}: `) + previewOf(child, left - 2) : '…';
    parts.push(part);
    if (left <= 0) break;
    left -= part.length + 2;
  }
  return isList ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`;
}

export function kindOf(value: Json): string {
  return value === null ? 'null' : typeof value;
}

export function fullTextOf(value: Json): string {
  return typeof value === 'string' ? value : JSON.stringify(value, null, 2);
}
