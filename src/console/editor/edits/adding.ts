import type { NodeType } from '../../../nodes/describe.ts';
import type { WorkflowDefinition, WorkflowNode } from '../../../workflow/definition.ts';
import { buildGraph, descendantsOf, type Link, linksOf } from '../../../workflow/graph.ts';
import { connect, disconnect, keyOfLink } from './links.ts';
import { freeName, freePlace, nodeNamed, type Point, placeOf, STEP, updateNodes } from './nodes.ts';

/** One end of a connection that is yet to be made. */
export interface Socket {
  node: string;
  kind: string;
  index: number;
  side: 'source' | 'target';
  /** The connection from this socket that the new node is inserted into, as its `keyOfLink`. */
  splits?: string;
}

type Choice = Pick<NodeType, 'type' | 'version' | 'title' | 'trigger' | 'supplies'>;

/** Adds a node at `at`, or else beside the socket that it is connected to. */
export function addNode(
  document: WorkflowDefinition,
  { type, version, title, trigger, supplies = 'main' }: Choice,
  { socket: offered, at, otherwise }: { socket?: Socket; at?: Point; otherwise: Point },
): { document: WorkflowDefinition; names: [string] } {
  const fits = offered?.side === 'source' ? !trigger && supplies === 'main' : offered?.kind === supplies;
  const socket = fits ? offered : undefined;
  const name = freeName(title.replace(/ \(.*\)$/, ''), new Set(document.nodes.map((node) => node.name)));
  const split = linksOf(document).find((link) => keyOfLink(link) === socket?.splits);
  const roomy = split ? shiftDownstream(document, split) : document;
  const neighbour = nodeNamed(roomy, socket?.node);
  const position = freePlace(roomy, at ?? (socket && neighbour ? beside(neighbour, socket) : otherwise));
  const node: WorkflowNode = { parameters: {}, type, typeVersion: version, position, id: crypto.randomUUID(), name };
  if (trigger) node.webhookId = crypto.randomUUID();
  const links: Link[] = socket ? [linkTo(socket, name)] : [];
  if (split) links.push({ ...split, from: name, output: 0 });
  return { document: links.reduce(connect, { ...roomy, nodes: [...roomy.nodes, node] }), names: [name] };
}

function linkTo({ node, kind, index, side }: Socket, other: string): Link {
  if (side === 'source') return { kind, from: node, output: index, to: other, input: 0 };
  return { kind, from: other, output: 0, to: node, input: index };
}

function beside(neighbour: WorkflowNode, { kind, side, index }: Socket): Point {
  const [x, y] = placeOf(neighbour);
  if (kind !== 'main') return [x, y + (side === 'target' ? 1.5 : -1.5) * STEP.y];
  return [x + (side === 'source' ? STEP.x : -STEP.x), y + index * STEP.y];
}

function shiftDownstream(document: WorkflowDefinition, link: Link): WorkflowDefinition {
  const later = descendantsOf(buildGraph(document), [link.to]).add(link.to);
  const cut = disconnect(document, (other) => keyOfLink(other) === keyOfLink(link));
  // In a loop every node is downstream of every other, so none is moved.
  if (later.has(link.from)) return cut;
  return updateNodes(cut, [...later], (node) => ({ position: [placeOf(node)[0] + STEP.x, placeOf(node)[1]] }));
}
