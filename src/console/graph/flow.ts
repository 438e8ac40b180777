import type { Edge, Node } from '@xyflow/react';
import type { ResultData } from '../../engine/results/run-data.ts';
import type { WorkflowDefinition, WorkflowNode } from '../../workflow/definition.ts';
import { isInputIndex, type Link, linksOf } from '../../workflow/graph.ts';
import { itemsFrom, type NodeOutcome, outcomeOf, runsOf } from '../data/runs.ts';
import { formatNumber } from '../ui/format.ts';

export const STICKY_NOTE = 'n8n-nodes-base.stickyNote';

/** n8n leaves about 200 pixels from one node to the next, so a card must be narrower than that. */
export const CARD = { width: 152, height: 52 };

/** Sub-nodes are placed closer together. */
const ATTACHED_WIDTH = 104;

export type CardData = {
  node: WorkflowNode;
  /** The ids of its handles. */
  targets: string[];
  sources: string[];
  outcome?: NodeOutcome;
  /** Shown below the name, in place of the default caption. */
  caption?: string;
  /** Weir's name for its type. */
  typeTitle?: string;
  /** True for a sub-node, which is attached to another node and takes no items. */
  isAttached?: boolean;
  /** The execution did not reach it. */
  isSkipped?: boolean;
};

export type CardNode = Node<CardData, 'card' | 'note'>;

export function handleId(kind: string, index: number): string {
  return `${kind}:${index}`;
}

/** A workflow as React Flow draws it, with what an execution did. A node's id is its name. */
export function toFlow(definition: WorkflowDefinition, result?: ResultData): { nodes: CardNode[]; edges: Edge[] } {
  const named = new Map(definition.nodes.map((node) => [node.name, node]));
  const links = linksOf(definition).filter(
    ({ from, to, input }) => named.has(from) && named.has(to) && isInputIndex(input),
  );
  const [leaving, entering] = [Map.groupBy(links, ({ from }) => from), Map.groupBy(links, ({ to }) => to)];
  const nodes = [...named.values()].map((node, index): CardNode => {
    const [x = index * 220, y = 0] = node.position ?? [];
    const outcome = result && outcomeOf(runsOf(result, node.name));
    const targets = handlesOf(entering.get(node.name), 'input');
    const sources = handlesOf(leaving.get(node.name), 'output');
    const isAttached = sources.length > 0 && ![...sources, ...targets].some((id) => id.startsWith('main:'));
    const data = { node, targets, sources, outcome, isAttached, isSkipped: result && !outcome };
    const placed = { id: node.name, position: { x, y }, data };
    const width = isAttached ? ATTACHED_WIDTH : CARD.width;
    if (node.type !== STICKY_NOTE) return { ...placed, ...CARD, width, type: 'card', ariaLabel: node.name };
    const size = { width: Number(node.parameters?.width) || 240, height: Number(node.parameters?.height) || 160 };
    return { ...placed, ...size, type: 'note', zIndex: -1, selectable: false, focusable: false };
  });
  return { nodes, edges: links.map((link, index) => edgeOf(link, index, result)) };
}

/** Without `measured`, React Flow would forget the handles of every node whose identity changes. */
export function withMeasure<T extends Node>(node: T): T {
  return { ...node, measured: { width: node.width, height: node.height } };
}

function handlesOf(links: Link[] = [], end: 'input' | 'output'): string[] {
  return [...Map.groupBy(links, ({ kind }) => kind)].flatMap(([kind, ofKind]) =>
    Array.from({ length: Math.max(...ofKind.map((link) => link[end])) + 1 }, (_, index) => handleId(kind, index)),
  );
}

function edgeOf({ kind, from, output, to, input }: Link, index: number, result?: ResultData): Edge {
  const items = result && kind === 'main' ? itemsFrom(runsOf(result, from), output) : 0;
  return {
    id: String(index),
    source: from,
    sourceHandle: handleId(kind, output),
    target: to,
    targetHandle: handleId(kind, input),
    className: kind !== 'main' ? 'attached' : items > 0 ? 'taken' : undefined,
    label: items > 0 ? formatNumber(items) : undefined,
  };
}
