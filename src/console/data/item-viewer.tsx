import { type ReactNode, useMemo, useState } from 'react';
import type { Item } from '../../workflow/items.ts';
import { CopyButton } from '../ui/button.tsx';
import { countOf } from '../ui/format.ts';
import { Empty } from '../ui/states.tsx';
import { Tabs } from '../ui/tabs.tsx';
import { FileList, filesOf } from './file-list.tsx';
import { ItemTable } from './item-table.tsx';
import { JsonTree } from './json-tree.tsx';

const NO_ITEMS: Item[] = [];

type View = 'table' | 'json' | 'files';

interface Props {
  title: 'Input' | 'Output';
  /** Items by input or output. */
  branches: Item[][];
  /** The id of the execution that holds the items' files. */
  executionId?: string;
  actions?: ReactNode;
  /** Shown in place of "No items". */
  whenEmpty?: string;
}

/** Items as a table, as JSON or as files. It scrolls by itself, so its parent must bound its height. */
export function ItemViewer({ title, branches, executionId, actions, whenEmpty = 'No items' }: Props): ReactNode {
  const [chosenView, setView] = useState<View>();
  const [chosenBranch, setBranch] = useState<number>();
  const firstWithItems = Math.max(
    0,
    branches.findIndex((items) => items.length > 0),
  );
  const branch = chosenBranch !== undefined && chosenBranch < branches.length ? chosenBranch : firstWithItems;
  const items = branches[branch] ?? NO_ITEMS;
  const files = useMemo(() => filesOf(items), [items]);
  const json = useMemo(() => items.map((item) => item.json), [items]);
  const fitting = items.length > 1 ? 'table' : 'json';
  const view = chosenView === 'files' && files.length === 0 ? fitting : (chosenView ?? fitting);
  return (
    <section className="viewer" aria-label={title}>
      <header>
        <h3>{title}</h3>
        {branches.length > 1 ? (
          <select
            aria-label={`Which ${title.toLowerCase()}`}
            value={branch}
            onChange={({ target }) => setBranch(Number(target.value))}
          >
            {[...branches.entries()].map(([index, { length }]) => (
              <option key={index} value={index}>
                {title} {index}: {countOf(length, 'item')}
              </option>
            ))}
          </select>
        ) : (
          items.length > 0 && <span className="muted numeric">{countOf(items.length, 'item')}</span>
        )}
        <div className="row">
          {actions}
          {items.length > 0 && (
            <>
              <Tabs<View>
                compact
                label={`${title} view`}
                tabs={{ table: 'Table', json: 'JSON', files: files.length > 0 && 'Files' }}
                value={view}
                onChange={setView}
              />
              <CopyButton
                label={`Copy the ${title.toLowerCase()} as JSON`}
                text={() => JSON.stringify(json, null, 2)}
              />
            </>
          )}
        </div>
      </header>
      {items.length === 0 && <Empty title={whenEmpty} />}
      {items.length > 0 && view === 'table' && <ItemTable label={`${title} items`} items={items} />}
      {items.length > 0 && view === 'json' && (
        <JsonTree label={`${title} items`} value={json.length === 1 ? (json[0] ?? {}) : json} />
      )}
      {view === 'files' && <FileList files={files} executionId={executionId} />}
    </section>
  );
}
