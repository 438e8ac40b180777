import { Background, Controls, type EdgeChange, type NodeChange, ReactFlow, useReactFlow } from '@xyflow/react';
import { type KeyboardEvent, type MouseEvent, memo, type ReactNode, useMemo, useRef, useState } from 'react';
import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import { withMeasure } from '../../graph/flow.ts';
import { EDGE_TYPES } from '../../graph/wire.tsx';
import type { Socket } from '../edits/adding.ts';
import { connect } from '../edits/links.ts';
import { nodeNamed, updateNodes } from '../edits/nodes.ts';
import { useDebounced } from '../state/use-debounced.ts';
import { useEditor } from '../state/use-editor.ts';
import { EditableCard, EditableNote } from './cards.tsx';
import type { Commands, Selection } from './commands.ts';
import { type EditableNode, type Elements, elementsOf, linkOf, parseHandle, reusing } from './elements.ts';
import { FIT, useIsZoomedIn, useStableCentre } from './viewport.ts';

const NODE_TYPES = { card: memo(EditableCard), note: memo(EditableNote) };

const GRID: [number, number] = [16, 16];
const TYPING_MS = 400;
const PANS_WITH = [1, 2];
const ADDS_TO_SELECTION = ['Meta', 'Control', 'Shift'];
const IS_TOUCH = matchMedia('(pointer: coarse)').matches;

/** A node's position or size during a drag or resize. The document is updated when that ends. */
type Shape = Partial<Pick<EditableNode, 'position' | 'width' | 'height'>>;

const STILL: ReadonlyMap<string, Shape> = new Map();

export function Canvas({ commands }: { commands: Commands }): ReactNode {
  const { draft, document, descriptions, review, runs } = useEditor();
  const { execution } = runs;
  const { selection } = commands;
  const flow = useReactFlow();
  useStableCentre();
  const [fitsAtFirst] = useState(document.nodes.length > 0);
  const [shapes, setShapes] = useState(STILL);
  const latest = useMemo(
    () => ({ document, descriptions, review, execution }),
    [document, descriptions, review, execution],
  );
  // While a node's form covers the canvas, it need not render at each keystroke.
  const settled = useDebounced(latest, TYPING_MS);
  const facts = commands.opened !== undefined && nodeNamed(settled.document, commands.opened) ? settled : latest;
  const elements = useMemo(() => elementsOf(facts), [facts]);
  const showsGrid = useIsZoomedIn();
  const drawn = useRef<Elements>({ nodes: [], edges: [] });
  const { nodes, edges } = useMemo(() => {
    const [names, links] = [new Set(selection.nodes), new Set(selection.links)];
    const shaped = elements.nodes.map((node) =>
      withMeasure({ ...node, ...shapes.get(node.id), selected: names.has(node.id) }),
    );
    const marked = elements.edges.map((edge) => ({ ...edge, selected: links.has(edge.id) }));
    drawn.current = { nodes: reusing(drawn.current.nodes, shaped), edges: reusing(drawn.current.edges, marked) };
    return drawn.current;
  }, [elements, selection, shapes]);

  const applySelection = (part: keyof Selection, changes: (NodeChange | EdgeChange)[]): void => {
    const toggles = changes.filter((change) => change.type === 'select');
    if (toggles.length === 0) return;
    commands.select((current) => {
      const chosen = new Set(current[part]);
      for (const { id, selected } of toggles) selected ? chosen.add(id) : chosen.delete(id);
      return { ...current, [part]: [...chosen] };
    });
  };
  const onNodesChange = (given: Iterable<NodeChange>): void => {
    const changes = [...given];
    applySelection('nodes', changes);
    const next = new Map(shapes);
    let [hasMoved, goesOn] = [false, false];
    for (const change of changes) {
      if (change.type === 'position' && change.position) {
        next.set(change.id, { ...next.get(change.id), position: change.position });
        goesOn ||= change.dragging === true;
      } else if (change.type === 'dimensions' && change.resizing !== undefined) {
        next.set(change.id, { ...next.get(change.id), ...change.dimensions });
        goesOn ||= change.resizing;
      } else continue;
      hasMoved = true;
    }
    if (!hasMoved) return;
    // Steps with the arrow keys are undone together.
    if (!goesOn)
      draft.change((current) => withShapes(current, next), shapes === STILL ? `move ${[...next.keys()]}` : undefined);
    setShapes(goesOn ? next : STILL);
  };
  const onNodeClick = ({ target }: MouseEvent, { id }: EditableNode): void => {
    const { socket, side } = (target as Element).closest<HTMLElement>('[data-socket]')?.dataset ?? {};
    if (socket) commands.startSearch({ socket: { node: id, ...parseHandle(socket), side: side as Socket['side'] } });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { dataset, classList } = event.target as HTMLElement;
    if (event.key !== 'Enter' || event.ctrlKey || event.metaKey || !classList.contains('react-flow__node')) return;
    event.preventDefault();
    commands.open(dataset.id);
  };
  return (
    <ReactFlow
      aria-label="Canvas"
      nodes={nodes}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      onNodesChange={onNodesChange}
      onEdgesChange={(changes) => applySelection('links', [...changes])}
      onNodeClick={onNodeClick}
      onNodeDoubleClick={(_, { id }) => commands.open(id)}
      onKeyDown={onKeyDown}
      onPaneClick={commands.endSearch}
      onConnect={(ends) => draft.change((current) => connect(current, linkOf(ends)))}
      onConnectEnd={(event, { fromHandle, toNode }) => {
        if (!fromHandle || toNode || !(event.target as Element).classList.contains('react-flow__pane')) return;
        const { clientX = 0, clientY = 0 } = 'changedTouches' in event ? (event.changedTouches[0] ?? {}) : event;
        const { x, y } = flow.screenToFlowPosition({ x: clientX, y: clientY });
        const socket = { node: fromHandle.nodeId, ...parseHandle(fromHandle.id), side: fromHandle.type };
        // The click that ends the drag would close the search again.
        setTimeout(() => commands.startSearch({ socket, at: [x, y] }));
      }}
      isValidConnection={isOfOneKind}
      connectionRadius={36}
      deleteKeyCode={null}
      multiSelectionKeyCode={ADDS_TO_SELECTION}
      selectionKeyCode={null}
      selectionOnDrag={!IS_TOUCH}
      panOnDrag={IS_TOUCH || PANS_WITH}
      panOnScroll
      zoomOnDoubleClick={false}
      elevateNodesOnSelect={false}
      snapToGrid
      snapGrid={GRID}
      minZoom={0.05}
      fitView={fitsAtFirst}
      fitViewOptions={FIT}
    >
      {showsGrid && <Background gap={GRID[0]} />}
      <Controls showInteractive={false} orientation="horizontal" fitViewOptions={FIT} />
    </ReactFlow>
  );
}

function isOfOneKind(ends: { sourceHandle?: string | null; targetHandle?: string | null }): boolean {
  return parseHandle(ends.sourceHandle).kind === parseHandle(ends.targetHandle).kind;
}

function withShapes(document: WorkflowDefinition, shapes: ReadonlyMap<string, Shape>): WorkflowDefinition {
  return updateNodes(document, [...shapes.keys()], ({ name, parameters }) => {
    const { position, width, height } = shapes.get(name) ?? {};
    return {
      ...(position && { position: [Math.round(position.x), Math.round(position.y)] }),
      ...(width && height && { parameters: { ...parameters, width: Math.round(width), height: Math.round(height) } }),
    };
  });
}
