import { NodeError } from '../workflow/errors.ts';
import type { Item } from '../workflow/items.ts';
import { getOwn, isObject, type Json } from '../workflow/json.ts';
import { itemsOfNode } from './node-data.ts';
import type { EvalContext } from './scope.ts';

const shortNames = new WeakMap<readonly string[], Map<string, string>>();

/** What a bare name means: a further variable, a mapped input, a node's output or the loop, in that order. */
export function resolveReference(context: EvalContext, name: string): Json | undefined {
  const { scope, itemIndex, variables } = context;
  if (variables && Object.hasOwn(variables, name)) return variables[name];

  const inputs = triggerItemOf(context)?.json.inputs;
  const input = isObject(inputs) ? getOwn(inputs, name) : undefined;
  if (input !== undefined) return input;

  // A Loop Over Items node is often named "Loop".
  const loop = name === 'loop' ? scope.loop(itemIndex) : undefined;
  if (loop) return { item: loop.item.json, index: loop.index };

  const node = nodeCalled(scope.nodeNames, name);
  if (node !== undefined) return relatedItem(context, node, itemsOfNode(scope, node))?.json;

  context.warn(`"${name}" is not a variable, a mapped input or a node, so it gives undefined.`);
  return undefined;
}

export function shortNameOf(node: string): string {
  return (node.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join('_');
}

/** "Fetch user" is also found as `fetch_user`, unless another node has exactly that name. */
export function nodeCalled(nodeNames: readonly string[], name: string): string | undefined {
  let names = shortNames.get(nodeNames);
  if (!names) {
    names = new Map(nodeNames.toReversed().map((node) => [shortNameOf(node), node]));
    for (const node of nodeNames) names.set(node, node);
    shortNames.set(nodeNames, names);
  }
  return names.get(name);
}

/** The item that the current one came from. If the pairing is lost and the node has only one item, that item. */
function relatedItem({ scope, itemIndex }: EvalContext, node: string, items: Item[]): Item | undefined {
  try {
    return scope.pairedItem(node, itemIndex);
  } catch (error) {
    if (error instanceof NodeError && items.length <= 1) return items[0];
    throw error;
  }
}

function triggerItemOf(context: EvalContext): Item | undefined {
  const { scope } = context;
  const items = scope.triggerItems();
  const [first] = items;
  if (items.length <= 1 || !isObject(first?.json.inputs)) return first;
  // In a batch each event has inputs of its own.
  const trigger = scope.nodeNames.find((node) =>
    scope.outputsOf(node, 0)?.some((output) => output[0]?.json.inputs === first.json.inputs),
  );
  try {
    return trigger === undefined ? first : scope.pairedItem(trigger, context.itemIndex);
  } catch (error) {
    if (error instanceof NodeError) return first;
    throw error;
  }
}
