import type { KeyboardEvent, ReactNode } from 'react';
import { Link } from 'wouter';

const STEPS: Record<string, number> = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** Columns without a width share the remaining space. */
  width?: number;
  /** Rendered in place of the title. */
  head?: ReactNode;
  /** `link` leads to the row's page, `extra` is hidden when space is short, and `actions` holds buttons. */
  kind?: 'link' | 'extra' | 'actions';
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  hrefOf?: (row: Row) => string;
  currentId?: string;
}

export function Table<Row extends { id: string }>({
  label,
  columns,
  rows,
  hrefOf,
  currentId,
}: TableProps<Row> & { rows: Row[] }): ReactNode {
  return (
    <div className="table">
      <table aria-label={label} onKeyDown={moveAmongRows}>
        <thead>
          <tr>
            {columns.map(({ title, head, width, kind }) => (
              <th key={title} className={kind} style={{ width }}>
                {head ?? <span className={kind === 'actions' ? 'unseen' : undefined}>{title}</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id} aria-current={row.id === currentId || undefined}>
              {columns.map(({ title, cell, kind }) => (
                <td key={title} className={kind}>
                  {kind === 'link' && hrefOf ? <Link href={hrefOf(row)}>{cell(row)}</Link> : cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function moveAmongRows(event: KeyboardEvent<HTMLTableElement>): void {
  const step = STEPS[event.key];
  const links = [...event.currentTarget.querySelectorAll<HTMLElement>('.link > a')];
  const index = links.indexOf(event.target as HTMLElement);
  if (!step || index === -1) return;
  event.preventDefault();
  links[index + step]?.focus();
}
