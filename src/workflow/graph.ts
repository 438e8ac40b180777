import type { WorkflowDefinition } from './definition.ts';

const MAX_INPUTS = 100;

/** One connection. `kind` is `main` for items, or names what a sub-node supplies, such as `ai_tool`. */
export interface Link {
  kind: string;
  from: string;
  output: number;
  to: string;
  input: number;
}

export interface Vertex {
  /** Links that carry items away, by output and then in the order of the export. */
  outgoing: Link[];
  incoming: Link[];
  /** Links from the sub-nodes that serve this node. */
  attached: Link[];
}

export type Graph = ReadonlyMap<string, Vertex>;

/** Every connection as written, whether or not its nodes exist. */
export function linksOf({ connections }: WorkflowDefinition): Link[] {
  return Object.entries(connections).flatMap(([from, kinds]) =>
    Object.entries(kinds).flatMap(([kind, outputs]) =>
      outputs.flatMap((targets, output) =>
        (targets ?? []).map(({ node, index }) => ({ kind, from, output, to: node, input: index ?? 0 })),
      ),
    ),
  );
}

export function isInputIndex(input: number): boolean {
  return Number.isInteger(input) && input >= 0 && input < MAX_INPUTS;
}

export function buildGraph(definition: WorkflowDefinition): Graph {
  const graph = new Map<string, Vertex>();
  for (const { name } of definition.nodes) graph.set(name, { outgoing: [], incoming: [], attached: [] });
  for (const link of linksOf(definition)) {
    const [from, to] = [graph.get(link.from), graph.get(link.to)];
    if (!from || !to || !isInputIndex(link.input)) continue;
    if (link.kind === 'main') {
      from.outgoing.push(link);
      to.incoming.push(link);
    } else to.attached.push(link);
  }
  return graph;
}

/** The nodes whose items can reach `name`, nearest first. A node in a loop is its own ancestor. */
export function ancestorsOf(graph: Graph, name: string): Set<string> {
  return reachableFrom([name], (node) => graph.get(node)?.incoming.map(({ from }) => from));
}

export function descendantsOf(graph: Graph, names: Iterable<string>): Set<string> {
  return reachableFrom(names, (node) => graph.get(node)?.outgoing.map(({ to }) => to));
}

/** The sub-nodes that serve `name`, and those that serve them. */
export function subNodesOf(graph: Graph, name: string): Set<string> {
  return reachableFrom([name], (node) => graph.get(node)?.attached.map(({ from }) => from));
}

/** The nodes that a sub-node serves, and those that they serve. */
export function nodesServedBy(definition: WorkflowDefinition, name: string): Set<string> {
  const attachments = linksOf(definition).filter(({ kind }) => kind !== 'main');
  return reachableFrom([name], (node) => attachments.filter(({ from }) => from === node).map(({ to }) => to));
}

function reachableFrom(origins: Iterable<string>, neighbours: (node: string) => string[] | undefined): Set<string> {
  const found = new Set([...origins].flatMap((origin) => neighbours(origin) ?? []));
  for (const node of found) for (const next of neighbours(node) ?? []) found.add(next);
  return found;
}
