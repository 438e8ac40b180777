import { useReactFlow } from '@xyflow/react';
import { type RefObject, useMemo, useRef, useState } from 'react';
import { messageOf } from '../../../lib/errors.ts';
import type { NodeType } from '../../../nodes/describe.ts';
import type { WorkflowDefinition, WorkflowNode } from '../../../workflow/definition.ts';
import { STICKY_NOTE } from '../../graph/flow.ts';
import { toast } from '../../ui/toast.tsx';
import { addNode, type Socket } from '../edits/adding.ts';
import { copyOf, importInto, paste, readFragment } from '../edits/clipboard.ts';
import { disconnect, keyOfLink } from '../edits/links.ts';
import { freePlace, nodeNamed, type Point, placeOf, removeNodes, STEP, toggleDisabled } from '../edits/nodes.ts';
import { renameNodes } from '../edits/rename.ts';
import { useEditor } from '../state/use-editor.ts';
import { BAR_HEIGHT, FIT } from './viewport.ts';

export interface Selection {
  nodes: string[];
  /** By `keyOfLink`. */
  links: string[];
}

/** Where the node that the user picks will be added. */
export interface Search {
  socket?: Socket;
  at?: Point;
}

/** The canvas's commands for pointer, keys and buttons, and the state of what they open. */
export interface Commands {
  stage: RefObject<HTMLDivElement | null>;
  selection: Selection;
  select(change: (selection: Selection) => Selection): void;
  search?: Search;
  startSearch(search?: Search): void;
  endSearch(): void;
  add(type: NodeType): void;
  addNote(): void;
  opened?: string;
  open(name: string | undefined): void;
  renamed?: string;
  startRenaming(name: string | undefined): void;
  rename(from: string, to: string): void;
  remove(): void;
  toggleDisabled(): void;
  duplicate(): void;
  pasteText(text: string): void;
  importText(text: string): void;
}

export function useCommands(): Commands {
  const { draft, document, descriptions } = useEditor();
  const flow = useReactFlow();
  const stage = useRef<HTMLDivElement>(null);
  const [chosen, select] = useState<Selection>({ nodes: [], links: [] });
  const [search, setSearch] = useState<Search>();
  const [opened, open] = useState<string>();
  const [renamed, startRenaming] = useState<string>();
  // Undo may have taken a selected node away.
  const selection = useMemo(() => {
    const names = new Set(document.nodes.map(({ name }) => name));
    return { ...chosen, nodes: chosen.nodes.filter((name) => names.has(name)) };
  }, [chosen, document.nodes]);

  const middle = (): Point => {
    const { left = 0, top = 0, width = 0, height = 0 } = stage.current?.getBoundingClientRect() ?? {};
    const { x, y } = flow.screenToFlowPosition({ x: left + width / 3, y: top + height / 2.5 });
    return [Math.round(x), Math.round(y)];
  };
  const show = ({ document: next, names }: { document: WorkflowDefinition; names: string[] }): void => {
    draft.change(() => next);
    select(() => ({ nodes: names, links: [] }));
    const area = stage.current?.getBoundingClientRect();
    const isOutOfSight = (node: WorkflowNode): boolean => {
      const [x, y] = placeOf(node);
      const [start, end] = [
        flow.flowToScreenPosition({ x, y }),
        flow.flowToScreenPosition({ x: x + STEP.x, y: y + STEP.y }),
      ];
      if (!area) return true;
      return start.x < area.left || start.y < area.top + BAR_HEIGHT || end.x > area.right || end.y > area.bottom;
    };
    if (next.nodes.some((node) => names.includes(node.name) && isOutOfSight(node))) {
      requestAnimationFrame(() => void flow.fitView({ ...FIT, maxZoom: flow.getZoom() }));
    }
  };
  const taking = (use: (fragment: WorkflowDefinition) => Parameters<typeof show>[0]) => (text: string) => {
    try {
      show(use(readFragment(text)));
    } catch (error) {
      toast(messageOf(error), 'bad');
    }
  };
  const below = (names: string[]): Point => {
    const places = draft.document.nodes.filter(({ name }) => names.includes(name)).map(placeOf);
    const left = Math.min(...places.map(([each]) => each));
    return freePlace(draft.document, [left, Math.max(...places.map(([, y]) => y)) + STEP.y]);
  };
  const afterSelected = (): Search => {
    const [name, ...others] = selection.nodes;
    const isSource = name !== undefined && others.length === 0 && descriptions.get(name)?.description?.outputs !== 0;
    const isNote = nodeNamed(document, name)?.type === STICKY_NOTE;
    return isSource && !isNote ? { socket: { node: name, kind: 'main', index: 0, side: 'source' } } : {};
  };
  return {
    stage,
    selection,
    select,
    search,
    opened,
    open,
    renamed,
    startRenaming,
    startSearch: (wanted = afterSelected()) => setSearch(wanted),
    endSearch: () => setSearch(undefined),
    add(type) {
      const added = addNode(draft.document, type, { ...search, otherwise: middle() });
      show(added);
      setSearch(undefined);
      open(added.names[0]);
    },
    addNote() {
      const added = addNode(
        draft.document,
        { type: STICKY_NOTE, version: 1, title: 'Sticky Note' },
        { otherwise: middle() },
      );
      show(added);
      open(added.names[0]);
    },
    rename(from, to) {
      draft.change((current) => renameNodes(current, new Map([[from, to]])));
      select(() => ({ nodes: [to], links: [] }));
      open((name) => (name === from ? to : name));
    },
    remove() {
      const cut = disconnect(draft.document, (link) => selection.links.includes(keyOfLink(link)));
      show({ document: removeNodes(cut, selection.nodes), names: [] });
    },
    toggleDisabled: () => draft.change((current) => toggleDisabled(current, selection.nodes)),
    duplicate() {
      if (selection.nodes.length === 0) return;
      taking((fragment) => paste(draft.document, fragment, below(selection.nodes)))(
        copyOf(draft.document, selection.nodes),
      );
    },
    pasteText: taking((fragment) => paste(draft.document, fragment, freePlace(draft.document, middle()))),
    importText: taking((fragment) => {
      const names = draft.document.nodes.map(({ name }) => name);
      return names.length === 0 ? importInto(draft.document, fragment) : paste(draft.document, fragment, below(names));
    }),
  };
}
