import { type ReactNode, useMemo, useState } from 'react';
import type { Item } from '../../workflow/items.ts';
import { getOwn, type Json } from '../../workflow/json.ts';
import { kindOf, previewOf } from './tree-rows.ts';
import { useWindow } from './use-window.ts';
import { ValueDialog } from './value-dialog.tsx';

const ROW_HEIGHT = 28;
const MAX_COLUMNS = 40;
const CELL_CHARACTERS = 120;
const SAMPLED_ITEMS = 50;
const CHARACTER_WIDTH = 7.3;

export function ItemTable({ label, items }: { label: string; items: Item[] }): ReactNode {
  const { columns, more } = useMemo(() => columnsOf(items), [items]);
  const { scroller, indexes, above, below } = useWindow(items.length, ROW_HEIGHT);
  const [enlarged, setEnlarged] = useState<number>();
  return (
    <section ref={scroller} className="item-table" aria-label={label}>
      <table className="mono" aria-rowcount={items.length + 1}>
        <thead>
          <tr>
            <th style={{ width: widthOf(String(items.length).length) }}>#</th>
            {columns.map(({ name, width }) => (
              <th key={name} style={{ width }} title={name}>
                {name}
              </th>
            ))}
            {more > 0 ? <th style={{ width: 220 }}>{more} more fields in JSON</th> : <td />}
          </tr>
        </thead>
        <tbody>
          <tr style={{ height: above }} />
          {indexes.map((index) => (
            <tr key={index} aria-rowindex={index + 2}>
              <td>
                <button type="button" aria-label={`Show item ${index}`} onClick={() => setEnlarged(index)}>
                  {index}
                </button>
              </td>
              {columns.map(({ name }) => {
                const value = getOwn(items[index]?.json ?? {}, name);
                return (
                  <td
                    key={name}
                    data-kind={value === undefined || typeof value === 'string' ? undefined : kindOf(value)}
                  >
                    {cellOf(value)}
                  </td>
                );
              })}
              <td />
            </tr>
          ))}
          <tr style={{ height: below }} />
        </tbody>
      </table>
      {enlarged !== undefined && (
        <ValueDialog
          title={`Item ${enlarged}`}
          value={items[enlarged]?.json ?? null}
          onClose={() => setEnlarged(undefined)}
        />
      )}
    </section>
  );
}

/** Widths are fixed from a sample, so that columns do not shift while scrolling. */
function columnsOf(items: Item[]): { columns: { name: string; width: number }[]; more: number } {
  const names = new Set<string>();
  for (const { json } of items) for (const name of Object.keys(json)) names.add(name);
  const sample = [...items.slice(0, SAMPLED_ITEMS), ...items.slice(-1)];
  const columns = [...names].slice(0, MAX_COLUMNS).map((name) => ({
    name,
    width: widthOf(Math.max(name.length, ...sample.map(({ json }) => cellOf(getOwn(json, name)).length))),
  }));
  return { columns, more: names.size - columns.length };
}

function widthOf(characters: number): number {
  return Math.ceil(Math.min(characters, 44) * CHARACTER_WIDTH) + 26;
}

function cellOf(value: Json | undefined): string {
  if (value === undefined) return '';
  return typeof value === 'string' ? value.slice(0, CELL_CHARACTERS) : previewOf(value, CELL_CHARACTERS);
}
