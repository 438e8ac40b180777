import type { Start } from '../../workflow/execution.ts';
import { ancestorsOf, descendantsOf } from '../../workflow/graph.ts';
import type { CompiledWorkflow } from '../compile.ts';
import { History } from '../history.ts';
import { Scheduler } from '../scheduler.ts';
import { beginState, type EngineState } from '../state.ts';
import { type EarlierExecution, staleNodes } from './dirty.ts';

/** A run that can begin at once, or else the trigger that has to begin it; none if no trigger leads to the node. */
export type PartialRun = { start: Start; state: EngineState } | { trigger: string | undefined };

/**
 * Plans a manual run that ends at `destination`, which always runs again. Before it, only nodes that are unrun, failed
 * or dirty run; the others keep their output from `earlier`.
 */
export function partialState(workflow: CompiledWorkflow, destination: string, earlier?: EarlierExecution): PartialRun {
  const leadsThere = ancestorsOf(workflow.graph, destination).add(destination);
  const opening = earlier?.state.journal[0];
  if (!earlier || opening?.type !== 'start' || !leadsThere.has(opening.node)) {
    const triggers = workflow.triggers.map(({ node }) => node).filter((node) => leadsThere.has(node));
    return { trigger: triggers.find((node) => workflow.nodes.get(node)?.pinned) ?? triggers[0] };
  }
  const { node, items, output } = opening;
  const start: Start = { node, items, output, destination };
  const state = beginState([start]);
  const stale = new Set([
    ...staleNodes(workflow, earlier).keys(),
    destination,
    ...descendantsOf(workflow.graph, [destination]),
  ]);
  if (stale.has(node)) {
    const receivedBefore = !new History(earlier.state.journal).runsOf(node)[0]?.pinned;
    return receivedBefore || workflow.nodes.get(node)?.pinned ? { start, state } : { trigger: node };
  }

  const holds = (name: string): boolean => workflow.nodes.has(name) && !stale.has(name);
  const { journal, cursor } = earlier.state;
  state.journal = journal.filter((entry) => entry.type === 'start' || (entry.type === 'run' && holds(entry.node)));
  state.cursor.queue = [];
  state.cursor.kept = Object.fromEntries(Object.entries(cursor.kept).filter(([name]) => holds(name)));
  state.cursor.customData = { ...cursor.customData };
  const history = new History(state.journal);
  new Scheduler(workflow, state, history).passOnAgain(({ to }) => stale.has(to));
  return { start, state };
}
