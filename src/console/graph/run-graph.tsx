import { Background, Controls, type FitViewOptions, type NodeChange, ReactFlow } from '@xyflow/react';
import { memo, type ReactNode, useMemo, useState } from 'react';
import type { ResultData } from '../../engine/results/run-data.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { CARD, type CardNode, toFlow, withMeasure } from './flow.ts';
import { NodeCard } from './node-card.tsx';
import { NoteCard } from './note-card.tsx';
import { EDGE_TYPES } from './wire.tsx';

const NODE_TYPES = { card: memo(NodeCard), note: NoteCard };
const FIT = { maxZoom: 1, padding: '20px' } as const;
/** Below this zoom the names cannot be read. */
const LEGIBLE_ZOOM = 0.5;

interface Props {
  definition: WorkflowDefinition;
  result?: ResultData;
  selected?: string;
  onSelect?: (node: string) => void;
}

/** A workflow that cannot be changed. It fills its parent. */
export default function RunGraph({ definition, result, selected, onSelect }: Props): ReactNode {
  const { nodes, edges } = useMemo(() => toFlow(definition, result), [definition, result]);
  const shown = useMemo(
    () => nodes.map((node) => withMeasure({ ...node, selected: node.id === selected })),
    [nodes, selected],
  );
  const [firstView] = useState(() => firstViewOf(nodes, selected));
  const select = (changes: Iterable<NodeChange>): void => {
    for (const change of changes) if (change.type === 'select' && change.selected) onSelect?.(change.id);
  };
  return (
    <ReactFlow
      nodes={shown}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      onNodesChange={select}
      nodesDraggable={false}
      nodesConnectable={false}
      edgesFocusable={false}
      deleteKeyCode={null}
      minZoom={0.05}
      fitView
      fitViewOptions={firstView}
    >
      <Background gap={20} />
      <Controls showInteractive={false} orientation="horizontal" fitViewOptions={FIT} />
    </ReactFlow>
  );
}

/** A workflow that is too large to be read whole opens at the selected node. */
function firstViewOf(nodes: CardNode[], selected?: string): FitViewOptions {
  const spanOf = (axis: 'x' | 'y'): number => {
    const places = nodes.map(({ position }) => position[axis]);
    return (Math.max(...places) - Math.min(...places) + CARD.width) * LEGIBLE_ZOOM;
  };
  const isLegible = spanOf('x') < innerWidth * 0.8 && spanOf('y') < innerHeight * 0.3;
  return isLegible || selected === undefined ? FIT : { nodes: [{ id: selected }], maxZoom: 0.75 };
}
