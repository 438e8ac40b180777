import type { ItemSource, Scope } from '../expressions/scope.ts';
import { NodeError } from '../workflow/errors.ts';
import { ancestorsOf, type Graph } from '../workflow/graph.ts';
import type { Item } from '../workflow/items.ts';
import { getOwn } from '../workflow/json.ts';
import type { CompiledNode } from './compile.ts';
import type { EngineContext } from './context.ts';
import type { NodeRunLog } from './node-run-log.ts';
import { type ItemLocation, itemAt, originsOf, pairedItemOf } from './pairing.ts';

type ScopeContext = Pick<EngineContext, 'workflow' | 'history' | 'state' | 'execution'> & {
  host: Pick<EngineContext['host'], 'now' | 'staticData'>;
};

/** What expressions and code see during one run of `compiled`. */
export function createScope(
  engine: ScopeContext,
  compiled: CompiledNode,
  sources: (ItemSource | null)[],
  inputs: Item[][],
  runLog: NodeRunLog,
): Scope {
  const { workflow, history, host, state } = engine;
  const { name } = compiled.node;
  let leadingHere: Map<string, number> | undefined;
  const locationOf = (index: number): ItemLocation | undefined => {
    const source = sources[inputs.findIndex((items) => items.length > 0)];
    return source ? { ...source, index } : undefined;
  };
  const connectedOutputOf = (node: string): number | undefined => {
    leadingHere ??= outputsLeadingTo(workflow.graph, name);
    return leadingHere.get(node);
  };
  return {
    execution: engine.execution,
    now: () => host.now(),
    node: compiled.facts,
    runIndex: history.runsOf(name).length,
    inputs,
    sources: sources.map((source) => source ?? undefined),
    nodeNames: workflow.nodeNames,
    triggerItems: () => history.firstItems(),
    parametersOf: (node) => workflow.nodes.get(node)?.facts.parameters,
    runCountOf: (node) => history.runsOf(node).length,
    outputsOf: (node, run = -1) => history.outputsOf(history.runsOf(node).at(run)),
    connectedOutputOf,
    pairedItem(node, itemIndex) {
      const location = locationOf(itemIndex);
      if (!location) throw new NodeError(`This node has no input item that comes from "${node}".`);
      return pairedItemOf(history, location, node, () => connectedOutputOf(node) !== undefined);
    },
    contextOf: (node) => getOwn(state.cursor.kept, node) ?? {},
    loop: (itemIndex) => loopItem(engine, locationOf(itemIndex)),
    customData: state.cursor.customData,
    staticData(kind) {
      const key = kind === 'global' ? kind : `node:${name}`;
      host.staticData[key] ??= {};
      return host.staticData[key];
    },
    warn: (message) => runLog.warn(message),
    log: (line) => runLog.log(line),
  };
}

/** For each node before `name`, its output on the shortest way there. */
function outputsLeadingTo(graph: Graph, name: string): Map<string, number> {
  const links = [name, ...ancestorsOf(graph, name)].flatMap((node) => graph.get(node)?.incoming ?? []);
  return new Map(links.reverse().map(({ from, output }) => [from, output]));
}

function loopItem(
  { workflow, history }: ScopeContext,
  start: ItemLocation | undefined,
): { item: Item; index: number } | undefined {
  // A loop that an item has left by its "done" output is no longer around it.
  const left = new Set<string>();
  for (let location = start; location; ) {
    const node = workflow.nodes.get(location.node);
    const loopOutput = node?.definition?.loopOutput?.(node.saved);
    const item = itemAt(history, location);
    const [origin] = originsOf(history, location);
    if (item && origin && location.output === loopOutput && !left.has(location.node))
      return { item, index: origin.index };
    if (loopOutput !== undefined) left.add(location.node);
    location = origin;
  }
  return undefined;
}
