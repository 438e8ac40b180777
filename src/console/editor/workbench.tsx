import { Plus, StickyNote, Workflow } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';
import { Empty } from '../ui/states.tsx';
import { Canvas } from './canvas/canvas.tsx';
import { useCommands } from './canvas/commands.ts';
import { NodeSearch } from './canvas/node-search.tsx';
import { ProblemList } from './canvas/problem-list.tsx';
import { RunBar } from './canvas/run-bar.tsx';
import { SelectionBar } from './canvas/selection-bar.tsx';
import { useShortcuts } from './canvas/shortcuts.ts';
import { RenameDialog } from './dialogs/rename.tsx';
import { nodeNamed } from './edits/nodes.ts';
import { NodeView } from './node/node-view.tsx';
import { RunNotices } from './run-notices.tsx';
import { useEditor } from './state/use-editor.ts';
import { Toolbar } from './toolbar.tsx';

export function Workbench(): ReactNode {
  const { document } = useEditor();
  const commands = useCommands();
  useShortcuts(commands);
  const { search, opened, renamed } = commands;
  const openNode = nodeNamed(document, opened);
  const addButton = (
    <Button icon={Plus} title="Add a node (N)" onClick={() => commands.startSearch()}>
      Add node
    </Button>
  );
  return (
    <div className="editor">
      <Toolbar commands={commands} />
      <div className="editor-stage" ref={commands.stage}>
        <div className="editor-over top">
          <div className="row">
            {addButton}
            <IconButton icon={StickyNote} kind={undefined} label="Add a sticky note" onClick={commands.addNote} />
            <SelectionBar commands={commands} />
          </div>
          <ProblemList onOpen={commands.open} />
        </div>
        <Canvas commands={commands} />
        {document.nodes.length === 0 && (
          <div className="editor-over middle">
            <Empty icon={Workflow} title="Begin with a trigger">
              Add a Webhook node, or paste nodes that you copied in n8n.
            </Empty>
          </div>
        )}
        <div className="editor-over bottom">
          {!openNode && <RunNotices />}
          <RunBar />
        </div>
        {search && <NodeSearch search={search} onChoose={commands.add} onClose={commands.endSearch} />}
      </div>
      {openNode && <NodeView node={openNode} commands={commands} />}
      {renamed !== undefined && <RenameDialog name={renamed} commands={commands} />}
    </div>
  );
}
