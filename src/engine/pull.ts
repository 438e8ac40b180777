import { ancestorsOf, type Graph, type Link } from '../workflow/graph.ts';
import type { History } from './history.ts';
import type { Backlog, Task } from './state.ts';

/**
 * In the legacy order, items at one input of a node start the branches that feed its other inputs, though no items
 * went down them. Each such branch begins with one empty item.
 */
export function nodesToPull(graph: Graph, history: History, queue: Backlog<Task>, filled: Link): Task[] {
  const queued = new Set(queue.map((task) => (typeof task === 'number' ? undefined : task.node)));
  const hasRun = (node: string): boolean => history.runsOf(node).length > 0;
  const hasCarried = ({ from, output }: Link): boolean =>
    history.runsOf(from).some((run) => history.outputsOf(run)?.[output]?.length);
  const isFed = (node: string): boolean => {
    const links = graph.get(node)?.incoming ?? [];
    return links.some(({ input }) => input === 0) && links.some(hasCarried);
  };
  const pulled: Task[] = [];
  for (const { from } of graph.get(filled.to)?.incoming ?? []) {
    if (hasRun(from)) continue;
    const unrun = [from, ...ancestorsOf(graph, from)].filter((node) => !hasRun(node));
    const head = unrun.at(-1);
    if (head === undefined || unrun.some((node) => queued.has(node) || isFed(node))) continue;
    pulled.push({ node: head, sources: [] });
    queued.add(head);
  }
  return pulled;
}
