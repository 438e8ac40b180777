import { ChevronLeft, ChevronRight, Play } from 'lucide-react';
import { type ReactNode, useContext, useState } from 'react';
import { JsonTree } from '../../data/json-tree.tsx';
import type { JsonPath } from '../../data/tree-rows.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { countOf, formatNumber } from '../../ui/format.ts';
import { Empty } from '../../ui/states.tsx';
import { referenceTo } from '../expression/reference.ts';
import { ExpressionScopeContext } from '../expression/scope.ts';
import { useEditor } from '../state/use-editor.ts';

/** The real output of the nodes before this one. A click writes a reference into the field that had the focus. */
export function InputPicker({ itemCount, onItem }: { itemCount: number; onItem: (index: number) => void }): ReactNode {
  const { runs } = useEditor();
  const { upstream, itemIndex, target } = useContext(ExpressionScopeContext);
  const [chosen, setChosen] = useState<string>();
  const [unplaced, setUnplaced] = useState<string>();
  const source = upstream.find(({ node }) => node === chosen) ?? upstream.find(({ isInput }) => isInput);
  const item = source?.items[itemIndex] ?? source?.items[0];
  const codeOf = (path: JsonPath): string => referenceTo(path, source?.isInput ? undefined : source?.node);
  const pick = (path: JsonPath): void => {
    const code = codeOf(path);
    const insert = target?.current?.current;
    setUnplaced(insert ? undefined : `{{ ${code} }}`);
    insert?.(code);
  };
  return (
    <section className="viewer editor-input" aria-label="Input">
      <header>
        <h3>Input</h3>
        {source && (
          <select aria-label="From node" value={source.node} onChange={(event) => setChosen(event.target.value)}>
            {upstream.map(({ node, items }) => (
              <option key={node} value={node}>
                {node} ({countOf(items.length, 'item')})
              </option>
            ))}
          </select>
        )}
        {itemCount > 1 && (
          <div className="row">
            <IconButton icon={ChevronLeft} label="Previous item" onClick={() => onItem((itemIndex || itemCount) - 1)} />
            <span className="muted numeric">
              {formatNumber(itemIndex + 1)} of {formatNumber(itemCount)}
            </span>
            <IconButton icon={ChevronRight} label="Next item" onClick={() => onItem((itemIndex + 1) % itemCount)} />
          </div>
        )}
      </header>
      {!source && <Empty title="Nothing is connected">Connect a node to this one to see its data here.</Empty>}
      {source && !item && (
        <Empty
          title="No input yet"
          action={
            <Button icon={Play} busy={runs.isRunning} onClick={() => runs.run(source.node)}>
              Run previous nodes
            </Button>
          }
        />
      )}
      {source && item && (
        <>
          <JsonTree
            key={source.node}
            label={`Fields of ${source.node}`}
            value={item.json}
            onPick={pick}
            dragTextOf={(path) => `{{ ${codeOf(path)} }}`}
          />
          <p className="hint" aria-live="polite">
            {unplaced && <code className="mono">{unplaced} </code>}
            Drag a value into a field, or click the field and then the value.
          </p>
        </>
      )}
    </section>
  );
}
