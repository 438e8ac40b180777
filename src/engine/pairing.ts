import type { ItemSource } from '../expressions/scope.ts';
import { NodeError, OtherBranchError } from '../workflow/errors.ts';
import type { Item, PairedItem } from '../workflow/items.ts';
import type { History } from './history.ts';

/** Identifies one item in one output of a node run. */
export type ItemLocation = ItemSource & { index: number };

export function pairsOf({ pairedItem }: Item): PairedItem[] {
  if (Array.isArray(pairedItem)) return pairedItem;
  return pairedItem ? [pairedItem] : [];
}

/** The items of one input, each paired with itself. */
export function pairWithSelves(items: Item[], input: number): Item[] {
  return items.map((item, index) => {
    if (input > 0) return { ...item, pairedItem: { item: index, input } };
    const pair = item.pairedItem;
    const already = pair && !Array.isArray(pair) && pair.item === index && !pair.input && pair.run === undefined;
    return already ? item : { ...item, pairedItem: { item: index } };
  });
}

/** Pairs the items that a node left unpaired, where the item counts make the pairing unambiguous. */
export function pairByCounts(outputs: Item[][], inputs: Item[][]): Item[][] {
  const received = inputs.length === 1 ? inputs[0]?.length : undefined;
  const given = outputs.length === 1 ? outputs[0]?.length : undefined;
  const fromFirst = received === 1 || (received !== undefined && given === 1);
  if (!fromFirst && (received === undefined || received !== given)) return outputs;
  return outputs.map((items) =>
    items.map((item, index) => (item.pairedItem ? item : { ...item, pairedItem: { item: fromFirst ? 0 : index } })),
  );
}

export function itemAt(history: History, location: ItemLocation): Item | undefined {
  return history.itemsAt(location)[location.index];
}

/** The locations of the items that the item at `location` came from. */
export function originsOf(history: History, location: ItemLocation): ItemLocation[] {
  const item = itemAt(history, location);
  const runs = history.runsOf(location.node);
  return (item ? pairsOf(item) : []).flatMap(({ item: index, input = 0, run = location.run }) => {
    const source = run <= location.run ? runs[run]?.sources[input] : undefined;
    return source ? [{ ...source, index }] : [];
  });
}

/** The items of `node` that the item at `start` descends from, and the first node at which the pairing is missing. */
export function trace(
  history: History,
  start: ItemLocation,
  node: string,
): { locations: ItemLocation[]; lostAt?: string } {
  const locations: ItemLocation[] = [];
  const visited = new Set<string>();
  let lostAt: string | undefined;
  const open = [start];
  for (const location of open) {
    const item = itemAt(history, location);
    if (item && location.node === node) locations.push(location);
    else if (item && !item.pairedItem) lostAt ??= location.node;
    else {
      const origins = originsOf(history, location);
      // Pairing paths that fork can meet again, and would then be walked once for each path.
      const forked = origins.length > 1 || visited.size > 0;
      for (const origin of origins) if (!forked || isNew(visited, origin)) open.push(origin);
    }
  }
  return { locations, lostAt };
}

/** The one item of `node` that the item at `start` descends from. `isUpstream` says whether `node` leads to the asker. */
export function pairedItemOf(history: History, start: ItemLocation, node: string, isUpstream: () => boolean): Item {
  if (history.runsOf(node).length === 0) {
    throw new NodeError(`The node "${node}" has not run.`, {
      description: `Connect it before this node, or test for it with $("${node}").isExecuted.`,
    });
  }
  const { locations, lostAt } = trace(history, start, node);
  const match = locations[0] && itemAt(history, locations[0]);
  if (match && locations.length === 1) return match;
  const description = `Pick an item with $("${node}").first(), .last() or .all()[index].`;
  if (match) throw new NodeError(`This item comes from ${locations.length} items of "${node}".`, { description });
  if (lostAt === undefined) {
    const Failure = isUpstream() ? OtherBranchError : NodeError;
    throw new Failure(`This item does not come from an item of "${node}".`, { description });
  }
  throw new NodeError(`The way back to "${node}" is lost at "${lostAt}", whose items do not say what they came from.`, {
    description: `Have "${lostAt}" set pairedItem on its items. ${description}`,
  });
}

function isNew(visited: Set<string>, { node, run, output, index }: ItemLocation): boolean {
  const before = visited.size;
  return visited.add(`${run} ${output} ${index} ${node}`).size > before;
}
