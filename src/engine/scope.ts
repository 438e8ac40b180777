import type { ItemSource, Scope } from '../expressions/scope.ts';
import { NodeError } from '../workflow/errors.ts';
import { ancestorsOf, type Graph } from '../workflow/graph.ts';
import type { Item } from '../workflow/items.ts';
import { getOwn } from '../workflow/json.ts';
import type { CompiledNode } from './compile.ts';
import type { Drive } from './drive.ts';
import type { NodeRunLog } from './node-run-log.ts';
import { itemAt, originsOf, type Place, pairedItemOf } from './pairing.ts';

type Surroundings = Pick<Drive, 'workflow' | 'history' | 'state' | 'execution'> & {
  host: Pick<Drive['host'], 'now' | 'staticData'>;
};

/** What expressions and code see during one run of `compiled`. */
export function createScope(
  drive: Surroundings,
  compiled: CompiledNode,
  sources: (ItemSource | null)[],
  inputs: Item[][],
  runLog: NodeRunLog,
): Scope {
  const { workflow, history, host, state } = drive;
  const { name } = compiled.node;
  let leadingHere: Map<string, number> | undefined;
  const placeOf = (index: number): Place | undefined => {
    const source = sources[inputs.findIndex((items) => items.length > 0)];
    return source ? { ...source, index } : undefined;
  };
  return {
    execution: drive.execution,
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
    connectedOutputOf(node) {
      leadingHere ??= outputsLeadingTo(workflow.graph, name);
      return leadingHere.get(node);
    },
    pairedItem(node, itemIndex) {
      const place = placeOf(itemIndex);
      if (!place) throw new NodeError(`This node has no input item that comes from "${node}".`);
      return pairedItemOf(history, place, node);
    },
    contextOf: (node) => getOwn(state.cursor.kept, node) ?? {},
    loop: (itemIndex) => loopItem(drive, placeOf(itemIndex)),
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
  { workflow, history }: Surroundings,
  start: Place | undefined,
): { item: Item; index: number } | undefined {
  // A loop that an item has left by its "done" output is no longer around it.
  const left = new Set<string>();
  for (let place = start; place; ) {
    const node = workflow.nodes.get(place.node);
    const loopOutput = node?.definition?.loopOutput?.(node.saved);
    const item = itemAt(history, place);
    const [origin] = originsOf(history, place);
    if (item && origin && place.output === loopOutput && !left.has(place.node)) return { item, index: origin.index };
    if (loopOutput !== undefined) left.add(place.node);
    place = origin;
  }
  return undefined;
}
