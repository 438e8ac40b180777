import { BetweenVerticalStart, CopyPlus, Maximize2, Play, Power, TextCursorInput, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { linksOf } from '../../../workflow/graph.ts';
import { STICKY_NOTE } from '../../graph/flow.ts';
import { IconButton } from '../../ui/button.tsx';
import { keyOfLink } from '../edits/links.ts';
import { useEditor } from '../state/use-editor.ts';
import type { Commands } from './commands.ts';

export function SelectionBar({ commands }: { commands: Commands }): ReactNode {
  const { document, runs } = useEditor();
  const { selection } = commands;
  const nodes = document.nodes.filter(({ name }) => selection.nodes.includes(name));
  const links =
    selection.links.length > 0 ? linksOf(document).filter((link) => selection.links.includes(keyOfLink(link))) : [];
  if (nodes.length + links.length === 0) return null;
  const only = nodes.length === 1 ? nodes[0] : undefined;
  const link = nodes.length === 0 && links.length === 1 ? links[0] : undefined;
  const runnable = nodes.some(({ type }) => type !== STICKY_NOTE);
  return (
    <div className="editor-selection" role="toolbar" aria-label="Selection">
      {only && <IconButton icon={Maximize2} label="Open" onClick={() => commands.open(only.name)} />}
      {only && runnable && <IconButton icon={Play} label="Run up to this node" onClick={() => runs.run(only.name)} />}
      {only && <IconButton icon={TextCursorInput} label="Rename" onClick={() => commands.startRenaming(only.name)} />}
      {runnable && (
        <IconButton
          icon={Power}
          label={nodes.every(({ disabled }) => disabled) ? 'Enable' : 'Disable'}
          onClick={commands.toggleDisabled}
        />
      )}
      {nodes.length > 0 && <IconButton icon={CopyPlus} label="Duplicate" onClick={commands.duplicate} />}
      {link?.kind === 'main' && (
        <IconButton
          icon={BetweenVerticalStart}
          label="Insert a node here"
          onClick={() =>
            commands.startSearch({
              socket: { node: link.from, kind: 'main', index: link.output, side: 'source', splits: keyOfLink(link) },
            })
          }
        />
      )}
      <IconButton icon={Trash2} label="Delete" onClick={commands.remove} />
    </div>
  );
}
