import type { Edge, Node } from '@xyflow/react';
import type { NodeDescription } from '../../../nodes/describe.ts';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { Link } from '../../../workflow/graph.ts';
import { type CardData, handleId, toFlow } from '../../graph/flow.ts';
import { isSame } from '../edits/document.ts';
import { keyOfLink } from '../edits/links.ts';
import { pinsOf } from '../edits/nodes.ts';
import type { Editing } from '../state/use-editor.ts';
import { briefly, DIRTY_REASONS } from '../state/use-review.ts';

const MAX_SOCKETS = 100;

export type Mark = { kind: 'error' | 'warning' | 'dirty' | 'pinned'; text: string };

export type EditableData = CardData & {
  marks: Mark[];
  /** By source handle. */
  outputNames: string[];
  /** The source handles without a connection. */
  loose: string[];
};

export type EditableNode = Node<EditableData, 'card' | 'note'>;

export interface Elements {
  nodes: EditableNode[];
  edges: Edge[];
}

type Facts = Pick<Editing, 'document' | 'descriptions' | 'review'> & { execution: Editing['runs']['execution'] };

export function elementsOf({ document, descriptions, review, execution }: Facts): Elements {
  const { nodes, edges } = toFlow(document, execution?.data.resultData);
  const problems = Map.groupBy(review.problems, ({ node }) => node);
  const dirty = new Map(review.dirtyNodes.map(({ node, reason }) => [node, DIRTY_REASONS[reason]]));
  const used = new Set(edges.map(({ source, sourceHandle }) => `${sourceHandle} ${source}`));
  const editable = nodes.map((drawn): EditableNode => {
    const { node } = drawn.data;
    const description = descriptions.get(node.name)?.description;
    const { targets, sources, outputNames } = socketsOf(node, description);
    const marks: Mark[] = (problems.get(node.name) ?? []).map((problem) => ({
      kind: problem.severity,
      text: briefly(problem),
    }));
    const reason = drawn.data.outcome && dirty.get(node.name);
    if (reason) marks.push({ kind: 'dirty', text: reason });
    if (pinsOf(document, node.name)) marks.push({ kind: 'pinned', text: 'Its output is pinned.' });
    const data = {
      node,
      outcome: drawn.data.outcome,
      isAttached: drawn.data.isAttached,
      typeTitle: description?.title,
      caption: description === null ? 'Not in Weir' : undefined,
      // Every connection is drawn, even if the node has no such input or output.
      targets: [...new Set([...targets, ...drawn.data.targets])],
      sources: [...new Set([...sources, ...drawn.data.sources])],
      loose: sources.filter((id) => id.startsWith('main:') && !used.has(`${id} ${node.name}`)),
      outputNames,
      marks,
    };
    const ariaLabel = [node.name, ...marks.map(({ text }) => text)].join('. ');
    const height = drawn.type === 'card' ? Math.max(drawn.height ?? 0, data.sources.length * 22 + 8) : drawn.height;
    return { ...drawn, height, data, ariaLabel, selectable: true, focusable: true };
  });
  const keyed = edges.map((edge) => ({ ...edge, id: keyOfLink(linkOf(edge)) }));
  return { nodes: editable, edges: [...new Map(keyed.map((edge) => [edge.id, edge])).values()] };
}

/** A node's handles according to its description. An unsupported node gets one on each side. */
export function socketsOf(
  { onError }: WorkflowNode,
  description: NodeDescription | null | undefined,
): Pick<EditableData, 'targets' | 'sources' | 'outputNames'> {
  const guess = description === null ? 1 : 0;
  const { inputs = guess, outputs = guess, outputNames = [], accepts = [], supplies } = description ?? {};
  const main = (count: number): string[] =>
    Array.from({ length: Math.min(count, MAX_SOCKETS) }, (_, index) => handleId('main', index));
  const names = main(outputs).map((_, index) => outputNames[index] ?? (outputs > 1 ? String(index) : ''));
  if (onError === 'continueErrorOutput' && outputs > 0) names.push('error');
  return {
    targets: [...main(inputs), ...accepts.map((kind) => handleId(kind, 0))],
    sources: supplies ? [handleId(supplies, 0)] : main(names.length),
    outputNames: names,
  };
}

export function parseHandle(id: string | null | undefined): { kind: string; index: number } {
  const [, kind = 'main', index = 0] = /^(.*):(\d+)$/.exec(id ?? '') ?? [];
  return { kind, index: Number(index) };
}

export function linkOf(ends: Pick<Edge, 'source' | 'sourceHandle' | 'target' | 'targetHandle'>): Link {
  const { kind, index: output } = parseHandle(ends.sourceHandle);
  return { kind, from: ends.source, output, to: ends.target, input: parseHandle(ends.targetHandle).index };
}

/** React Flow re-renders an element whose identity changes, so unchanged ones are reused. */
export function reusing<T extends { id: string }>(earlier: T[], next: T[]): T[] {
  const known = new Map(earlier.map((element) => [element.id, element]));
  return next.map((element) => {
    const twin = known.get(element.id);
    return twin && isSame(twin, element) ? twin : element;
  });
}
