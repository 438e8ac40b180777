import { withInferredOrigins } from '../formats/json-reading.ts';
import type { ItemResult } from '../nodes/definition.ts';
import type { Item } from '../workflow/items.ts';
import type { JsonObject } from '../workflow/json.ts';
import { withOriginsOf } from '../workflow/long-integers.ts';
import { findUndefinedFields } from '../workflow/undefined-fields.ts';
import type { CompiledNode } from './compile.ts';
import { pairsOf } from './pairing.ts';
import { toPlainJson } from './plain-json.ts';
import type { RunError } from './state.ts';

const ERROR_FIELDS = new Set(['error', 'message', 'details']);

/** An item as it is stored. What a node took unchanged from `origin` is known to be plain JSON. */
function toStoredItem({ json, binary }: Item, pairedItem: Item['pairedItem'], origin: Item | undefined): Item {
  const plain = json === origin?.json ? json : withInferredOrigins(toPlainJson(json), origin?.json);
  // As in n8n, an HTTP answer that is a list or a number stays one.
  const item: Item = { json: (plain ?? {}) as JsonObject };
  if (binary) item.binary = binary === origin?.binary ? binary : (toPlainJson(binary) as Item['binary'] & {});
  if (pairedItem) item.pairedItem = pairedItem;
  const undefinedFields = findUndefinedFields(json, plain);
  if (undefinedFields) item.undefinedFields = undefinedFields;
  return item;
}

export function toStoredOutputs(outputs: (Item[] | undefined)[], inputs: Item[][]): Item[][] {
  return Array.from(outputs, (items = []) =>
    items.map((item) => toStoredItem(item, toPlainJson(item.pairedItem) as Item['pairedItem'], originOf(item, inputs))),
  );
}

/** What `each` made of one item, by output and paired with it. */
export function outputsOfItem(result: ItemResult, origin: Item, item: number): (Item[] | undefined)[] {
  return byOutput(result).map((items) => items?.map((made) => toStoredItem(made, { item }, origin)));
}

export function byOutput(result: ItemResult): (Item[] | undefined)[] {
  if (Array.isArray(result)) return [result];
  return 'json' in result ? [[result]] : result.outputs;
}

export function appendOutputs(outputs: Item[][], more: readonly (Item[] | undefined)[]): void {
  for (const [output, items] of more.entries()) {
    outputs[output] ??= [];
    for (const item of items ?? []) outputs[output].push(item);
  }
}

export function errorItem({ message, context }: RunError): Item {
  return { json: { error: context ? { message, ...context } : message } };
}

/** Whether an item holds nothing but an error. n8n reads such an item as a failure, whoever made it. */
function isErrorItem({ json }: Item): boolean {
  return Boolean(json.error) && Object.keys(json).every((key) => ERROR_FIELDS.has(key));
}

/** Moves failed items to the output after the node's own, each joined with the item that it came from. */
export function divertErrors({ outputCount }: CompiledNode, outputs: Item[][], inputs: Item[][]): Item[][] {
  const own = Array.from({ length: outputCount }, (_, output) => outputs[output] ?? []);
  const failed = outputs
    .flatMap((items) => items.filter(isErrorItem))
    .map((item) => {
      const before = originOf(item, inputs)?.json;
      return { ...item, json: withOriginsOf(before, { ...before, ...item.json }) };
    });
  return [...own.map((items) => items.filter((item) => !isErrorItem(item))), failed];
}

/** Puts one empty item on a first output that has none. */
export function withSomeOutput(outputs: Item[][], inputs: Item[][]): Item[][] {
  if (outputs[0]?.length) return outputs;
  const pairedItem = inputs.flatMap((items, input) => items.map((_, item) => ({ item, input })));
  return [[{ json: {}, pairedItem }], ...outputs.slice(1)];
}

function originOf(item: Item, inputs: Item[][]): Item | undefined {
  const [pair] = pairsOf(item);
  return pair && pair.run === undefined ? inputs[pair.input ?? 0]?.[pair.item] : undefined;
}
