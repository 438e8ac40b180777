import { ChevronDown, ChevronRight } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useId, useMemo, useState } from 'react';
import type { Json } from '../../workflow/json.ts';
import { CodeBlock } from '../ui/code-block.tsx';
import { formatNumber } from '../ui/format.ts';
import { type JsonPath, kindOf, openAtFirst, pathOf, previewOf, rowsOf, sizeOf, type TreeRow } from './tree-rows.ts';
import { useWindow } from './use-window.ts';
import { ValueDialog } from './value-dialog.tsx';

const ROW_HEIGHT = 22;
const INDENT = 16;
const STEPS: Record<string, number> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -15,
  PageDown: 15,
  Home: -Infinity,
  End: Infinity,
};

interface Props {
  label: string;
  value: Json;
  /** Called for a click or Enter. Without it, they open a branch or show a whole value. */
  onPick?: (path: JsonPath) => void;
  /** The text that a row gives when it is dragged. */
  dragTextOf?: (path: JsonPath) => string;
}

/** It scrolls by itself, so its parent must bound its height. */
export function JsonTree({ label, value, onPick, dragTextOf }: Props): ReactNode {
  const id = useId();
  const [toggled, setToggled] = useState<ReadonlyMap<string, boolean>>(new Map());
  const [active, setActive] = useState(0);
  const [enlarged, setEnlarged] = useState<TreeRow>();
  const atFirst = useMemo(() => openAtFirst(value), [value]);
  const rows = useMemo(() => rowsOf(value, (row) => toggled.get(row) ?? atFirst.has(row)), [value, toggled, atFirst]);
  const { scroller, indexes, above, below, reveal } = useWindow(rows.length, ROW_HEIGHT);
  if (rows.length === 0) return <CodeBlock label={label} text={JSON.stringify(value)} />;

  const setOpen = (row: TreeRow, isOpen: boolean): void => setToggled(new Map(toggled).set(row.id, isOpen));
  const choose = (row: TreeRow): void => {
    if (onPick) onPick(pathOf(row));
    else if (row.isOpen === undefined) setEnlarged(row);
    else setOpen(row, !row.isOpen);
  };
  const moveTo = (index: number): void => {
    const bounded = Math.max(0, Math.min(rows.length - 1, index));
    setActive(bounded);
    reveal(bounded);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { key } = event;
    const row = rows[Math.min(active, rows.length - 1)];
    if (!row) return;
    if (STEPS[key]) moveTo(active + STEPS[key]);
    else if (key === 'Enter') choose(row);
    else if (key === 'ArrowRight' && row.isOpen === false) setOpen(row, true);
    else if (key === 'ArrowLeft' && row.isOpen) setOpen(row, false);
    else if (key === 'ArrowLeft' && row.parent) moveTo(rows.indexOf(row.parent));
    else return;
    event.preventDefault();
  };
  return (
    <>
      <div
        ref={scroller}
        className="json-tree mono"
        role="tree"
        aria-label={label}
        aria-activedescendant={indexes.includes(active) ? id + active : undefined}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div style={{ paddingTop: above, paddingBottom: below }}>
          {indexes.map((index) => {
            const row = rows[index] as TreeRow;
            const Chevron = row.isOpen ? ChevronDown : ChevronRight;
            return (
              // biome-ignore lint/a11y: the tree holds the focus, and handles the keys for its rows.
              <div
                key={row.id}
                id={id + index}
                role="treeitem"
                aria-level={row.depth + 1}
                aria-expanded={row.isOpen}
                aria-selected={index === active}
                style={{ paddingLeft: 8 + row.depth * INDENT }}
                draggable={dragTextOf !== undefined}
                onDragStart={
                  dragTextOf && (({ dataTransfer }) => dataTransfer.setData('text/plain', dragTextOf(pathOf(row))))
                }
                onClick={({ target }) => {
                  setActive(index);
                  if (target instanceof SVGElement) setOpen(row, !row.isOpen);
                  else if (onPick || getSelection()?.isCollapsed) choose(row);
                }}
              >
                {row.isOpen === undefined ? <i /> : <Chevron aria-hidden />}
                <span className="json-key">{row.key}</span>
                <span className="clip" data-kind={kindOf(row.value)}>
                  {row.isOpen ? sizeLabelOf(row.value) : previewOf(row.value)}
                </span>
              </div>
            );
          })}
        </div>
      </div>
      {enlarged && (
        <ValueDialog
          title={pathOf(enlarged).join(' › ')}
          value={enlarged.value}
          onClose={() => setEnlarged(undefined)}
        />
      )}
    </>
  );
}

function sizeLabelOf(value: Json): string {
  const size = formatNumber(sizeOf(value));
  return Array.isArray(value) ? `[${size}]` : `{${size}}`;
}
