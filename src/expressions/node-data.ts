import { NodeError, OtherBranchError } from '../workflow/errors.ts';
import type { Item } from '../workflow/items.ts';
import type { Scope } from './scope.ts';

const NO_ITEM: Item = { json: {} };
const selfPaired = new WeakMap<Item[], Item[]>();

const inputOf = ({ inputs }: Scope): Item[] => inputs.find((items) => items.length > 0) ?? [];

/** The input as user code sees it: each item paired with itself. */
export function inputItemsOf(scope: Scope): Item[] {
  const items = inputOf(scope);
  let paired = selfPaired.get(items);
  if (paired?.length !== items.length) {
    paired = items.map((item, index) => ({ ...item, pairedItem: { item: index } }));
    selfPaired.set(items, paired);
  }
  return paired;
}

export function inputItemAt(scope: Scope, index: number): Item {
  const items = inputOf(scope);
  return items.length === 0 ? NO_ITEM : itemAt(items, index, scope.node.name);
}

export function itemAt(items: Item[], index: number, node: string): Item {
  const item = Number.isInteger(index) ? items[index] : undefined;
  if (item) return item;
  throw new NodeError(`Node "${node}" has ${items.length} item(s), so none has the index ${index}.`, {
    description: `Use $('${node}').item for the item that this one came from, or $('${node}').first().`,
  });
}

export function knownNode(scope: Scope, node: unknown): string {
  if (typeof node === 'string' && scope.nodeNames.includes(node)) return node;
  throw new NodeError(`The workflow has no node named ${JSON.stringify(node)}.`, {
    description: 'Check the spelling: the node may have been renamed or removed.',
  });
}

function executedNode(scope: Scope, node: unknown): string {
  const name = knownNode(scope, node);
  if (scope.runCountOf(name) > 0) return name;
  throw new NodeError(`Node '${name}' hasn't been executed`, {
    description: `Connect it before this node, or test $('${name}').isExecuted first.`,
  });
}

/** By default the last run, and the output that leads to the current node. */
export function itemsOfNode(scope: Scope, node: unknown, output?: unknown, run?: unknown): Item[] {
  const name = executedNode(scope, node);
  const isLastRun = run === undefined || run === null || run === -1;
  const outputs = scope.outputsOf(name, isLastRun ? undefined : Number(run));
  if (!outputs && !isLastRun) throw new NodeError(`Node "${name}" has no run with the index ${run}.`);
  if (output === undefined || output === null) return outputs?.[scope.connectedOutputOf(name) ?? 0] ?? [];
  const items = outputs?.[Number(output)];
  if (!items && output !== 0) throw new NodeError(`Node "${name}" has no output with the index ${output}.`);
  return items ?? [];
}

export function pairedItem(scope: Scope, node: unknown, index: unknown): Item {
  const name = executedNode(scope, node);
  inputItemAt(scope, Number(index));
  try {
    return scope.pairedItem(name, Number(index));
  } catch (error) {
    // As in n8n, this is a plain error: an expression then gives nothing and warns, and its node goes on.
    throw error instanceof OtherBranchError ? new Error(error.message) : error;
  }
}
