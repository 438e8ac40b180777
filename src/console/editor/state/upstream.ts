import type { ResultData } from '../../../engine/results/run-data.ts';
import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import { ancestorsOf, buildGraph, nodesServedBy } from '../../../workflow/graph.ts';
import type { Item } from '../../../workflow/items.ts';
import { runsOf } from '../../data/runs.ts';
import { pinsOf } from '../edits/nodes.ts';

export interface Upstream {
  node: string;
  /** Its output on the path to this node, or its pinned items. */
  items: Item[];
  /** `$json` reads its items. */
  isInput: boolean;
}

/** The nodes before one, nearest first. A sub-node has those of the node that it serves. */
export function upstreamOf(document: WorkflowDefinition, name: string, result: ResultData | undefined): Upstream[] {
  const graph = buildGraph(document);
  const served = nodesServedBy(document, name).add(name);
  const onTheWay = new Set([...served, ...[...served].flatMap((node) => [...ancestorsOf(graph, node)])]);
  const links = [...onTheWay].flatMap((node) => graph.get(node)?.incoming.toSorted((a, b) => a.input - b.input) ?? []);
  const found = [...Map.groupBy(links, ({ from }) => from)].map(([node, leading]) => {
    const items = leading.map(({ output }) => outputOf(document, result, node, output)).find(Boolean);
    return { node, items: items ?? [], isDirect: leading.some(({ to }) => served.has(to)) };
  });
  const input = found.find(({ isDirect, items }) => isDirect && items.length > 0) ?? found[0];
  return found.map(({ node, items }) => ({ node, items, isInput: node === input?.node }));
}

/** A node's pinned items, or else its latest items on this output. */
export function outputOf(
  document: WorkflowDefinition,
  result: ResultData | undefined,
  node: string,
  output: number,
): Item[] | undefined {
  const pinned = pinsOf(document, node)?.map((json) => ({ json }));
  const runs = pinned ? [[pinned]] : (result ? runsOf(result, node) : []).map(({ data }) => data?.main ?? []);
  return runs.findLast((outputs) => outputs[output]?.length)?.[output];
}
