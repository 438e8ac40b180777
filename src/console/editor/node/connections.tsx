import { X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import { type Link, linksOf } from '../../../workflow/graph.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { kindTitle } from '../canvas/cards.tsx';
import { linkOf, parseHandle, socketsOf } from '../canvas/elements.ts';
import { connect, disconnect, keyOfLink } from '../edits/links.ts';
import { useEditor } from '../state/use-editor.ts';

/** The keyboard alternative to dragging between handles. */
export function Connections({ node }: { node: WorkflowNode }): ReactNode {
  const { document, descriptions } = useEditor();
  const { sources, outputNames } = socketsOf(node, descriptions.get(node.name)?.description);
  const links = linksOf(document);
  return (
    <>
      <fieldset className="form-list">
        <legend>Comes from</legend>
        <Rows links={links.filter(({ to }) => to === node.name)} other="from" />
      </fieldset>
      {sources.map((handle, index) => {
        const { kind, index: output } = parseHandle(handle);
        const title = outputNames[index] ? `Output "${outputNames[index]}" goes to` : 'Goes to';
        return (
          <fieldset key={handle} className="form-list">
            <legend>{title}</legend>
            <Rows
              links={links.filter((link) => link.from === node.name && link.kind === kind && link.output === output)}
              other="to"
            />
            <Connector source={node.name} sourceHandle={handle} />
          </fieldset>
        );
      })}
    </>
  );
}

function Rows({ links, other }: { links: Link[]; other: 'from' | 'to' }): ReactNode {
  const { draft } = useEditor();
  if (links.length === 0) return <p className="muted">Nothing</p>;
  return [...new Map(links.map((link) => [keyOfLink(link), link]))].map(([key, link]) => (
    <div key={key} className="editor-choice">
      <span className="clip">{titleOfEnd(link[other], link)}</span>
      <IconButton
        icon={X}
        label={`Disconnect ${link[other]}`}
        onClick={() => draft.change((current) => disconnect(current, (each) => keyOfLink(each) === key))}
      />
    </div>
  ));
}

function Connector({ source, sourceHandle }: { source: string; sourceHandle: string }): ReactNode {
  const { draft, document, descriptions } = useEditor();
  const [chosen, setChosen] = useState('');
  const { kind } = parseHandle(sourceHandle);
  const possible = document.nodes.flatMap((node) =>
    socketsOf(node, descriptions.get(node.name)?.description)
      .targets.filter((handle) => parseHandle(handle).kind === kind)
      .map((targetHandle) => linkOf({ source, sourceHandle, target: node.name, targetHandle })),
  );
  const link = possible.find((each) => keyOfLink(each) === chosen);
  return (
    <div className="editor-choice">
      <select aria-label="Node to connect" value={chosen} onChange={({ target }) => setChosen(target.value)}>
        <option value="">Choose a node…</option>
        {possible.map((each) => (
          <option key={keyOfLink(each)} value={keyOfLink(each)}>
            {titleOfEnd(each.to, each)}
          </option>
        ))}
      </select>
      <Button busy={!link} onClick={() => link && draft.change((current) => connect(current, link))}>
        Connect
      </Button>
    </div>
  );
}

function titleOfEnd(node: string, { kind, input }: Link): string {
  if (kind !== 'main') return `${node} (${kindTitle(kind)})`;
  return input > 0 ? `${node} (input ${input + 1})` : node;
}
