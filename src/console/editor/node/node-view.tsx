import { Play, Radio, TextCursorInput, X } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import { STICKY_NOTE } from '../../graph/flow.ts';
import { iconOf } from '../../graph/node-look.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { useModal } from '../../ui/use-modal.ts';
import type { Commands } from '../canvas/commands.ts';
import { NoteDialog } from '../dialogs/note.tsx';
import { type ExpressionScope, ExpressionScopeContext } from '../expression/scope.ts';
import { useVariables } from '../expression/use-variables.ts';
import { RunNotices } from '../run-notices.tsx';
import { upstreamOf } from '../state/upstream.ts';
import { useEditor } from '../state/use-editor.ts';
import { Connections } from './connections.tsx';
import { InputPicker } from './input-picker.tsx';
import { NodeSettings } from './node-settings.tsx';
import { Output } from './output.tsx';
import { NodeProblems, Parameters } from './parameters.tsx';

const TABS = { parameters: 'Parameters', settings: 'Settings', connections: 'Connections' };

interface Props {
  node: WorkflowNode;
  commands: Commands;
}

export function NodeView({ node, commands }: Props): ReactNode {
  if (node.type === STICKY_NOTE) return <NoteDialog note={node} onClose={() => commands.open(undefined)} />;
  return <Panes node={node} commands={commands} />;
}

/** Input, form and output side by side, as in n8n. */
function Panes({ node, commands }: Props): ReactNode {
  const { document, descriptions, review, runs } = useEditor();
  const dialog = useModal();
  const target: ExpressionScope['target'] = useRef(undefined);
  const [tab, setTab] = useState<keyof typeof TABS>('parameters');
  const [chosenItem, setItem] = useState(0);
  useLayoutEffect(() => dialog.current?.focus(), [dialog]);
  const { name } = node;
  const result = runs.execution?.data.resultData;
  const upstream = useMemo(() => upstreamOf(document, name, result), [document, name, result]);
  const itemCount = upstream.find(({ isInput }) => isInput)?.items.length ?? 0;
  const itemIndex = Math.max(0, Math.min(chosenItem, itemCount - 1));
  const expressionScope = { node: name, isParameters: true, upstream, itemIndex, variables: useVariables(), target };
  const description = descriptions.get(name)?.description;
  const hasUrl = review.paths.some((path) => path.node === name);
  const close = (): void => commands.open(undefined);
  const Icon = iconOf(node.type);
  return (
    <dialog
      ref={dialog}
      className="dialog editor-node"
      aria-label={`Node ${name}`}
      tabIndex={-1}
      onClose={(event) => event.target === event.currentTarget && close()}
    >
      <header className="row">
        <Icon aria-hidden />
        <h2 className="clip">{name}</h2>
        <IconButton icon={TextCursorInput} label="Rename" onClick={() => commands.startRenaming(name)} />
        <span className="muted clip">
          {description?.title ?? node.type}, version {node.typeVersion ?? 1}
        </span>
        {hasUrl && (
          <Button kind="primary" icon={Radio} busy={runs.testUrls !== undefined} onClick={runs.listen}>
            Listen for a test event
          </Button>
        )}
        {!hasUrl && description && !description.supplies && (
          <Button kind="primary" icon={Play} busy={runs.isRunning} onClick={() => runs.run(name)}>
            Run step
          </Button>
        )}
        <IconButton icon={X} label="Back to the canvas" onClick={close} />
      </header>
      <div className="editor-node-notices">
        <RunNotices />
      </div>
      <ExpressionScopeContext value={expressionScope}>
        <div className="editor-panes">
          {!description?.trigger && <InputPicker itemCount={itemCount} onItem={setItem} />}
          <section className="editor-form" aria-label="Form">
            <Tabs label="Form" tabs={TABS} value={tab} onChange={setTab} />
            <div className="stack">
              {tab === 'parameters' && <Parameters node={node} />}
              {tab === 'settings' && <NodeSettings node={node} />}
              {tab === 'connections' && <Connections node={node} />}
            </div>
            <NodeProblems name={name} />
          </section>
          <Output name={name} />
        </div>
      </ExpressionScopeContext>
    </dialog>
  );
}
