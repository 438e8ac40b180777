// Reads what code returned as items, by n8n's rules for each kind of node.
import type { CodeOutcome, CodeStyle } from '../../sandbox/code-protocol.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { Item, PairedItem } from '../../workflow/items.ts';
import { isObject, type JsonObject } from '../../workflow/json.ts';

type Fields = Record<string, unknown>;

/** An item whose files are still as the code described them. */
export type Draft = Omit<Item, 'binary'> & { binary?: Fields };

const ITEM_KEYS = ['json', 'binary', 'pairedItem', 'error', 'index'];
const LIST_HINT = 'Return a list of objects, one for each item: return [{ json: { name: "Ada" } }].';

function kindOf(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (value === null) return 'null';
  return Array.isArray(value) ? 'a list' : `a ${typeof value}`;
}

function objectOf(value: unknown, what: string, itemIndex: number, description = LIST_HINT): Fields {
  if (isObject(value)) return value;
  throw new NodeError(`The code returned ${kindOf(value)} as ${what}, where an object is needed.`, {
    description,
    itemIndex,
  });
}

function pairingOf(given: unknown): PairedItem[] {
  return [given].flat().flatMap((pair) => {
    const item = isObject(pair) ? pair.item : pair;
    return Number.isInteger(item) ? [{ item: item as number }] : [];
  });
}

function draftOf({ json = {}, binary, pairedItem }: Fields, itemIndex: number, hint?: string): Draft {
  const draft: Draft = { json: objectOf(json, "an item's json", itemIndex, hint) as JsonObject };
  if (binary !== undefined) draft.binary = objectOf(binary, "an item's binary", itemIndex, hint);
  const pairs = pairingOf(pairedItem);
  if (pairs.length > 0) draft.pairedItem = pairs.length === 1 ? pairs[0] : pairs;
  return draft;
}

/** One object that is not in a list is an item only if it has `json`. Its other keys may then have any name. */
function fromOneObject(value: unknown, read: (entry: Fields, index: number) => Draft): Draft[] {
  const entry = objectOf(value, 'an item', 0);
  return [entry.json ? read(entry, 0) : { json: entry as JsonObject }];
}

/** An item that is marked as failed shows only its error. */
function withError(entry: Fields): Fields {
  const { error } = entry;
  if (error === undefined || error === null) return entry;
  return { ...entry, json: isObject(error) && 'message' in error ? { error: error.message } : {} };
}

function fromAllItems({ value }: CodeOutcome): Draft[] {
  if (value === null) return [];
  if (!Array.isArray(value)) return fromOneObject(value, (entry, index) => draftOf(withError(entry), index));
  const entries = value.map((entry, index) => objectOf(entry, 'an item', index));
  const areItems = entries.some((entry) => ITEM_KEYS.some((key) => Object.hasOwn(entry, key)));
  return entries.map((entry, itemIndex) => {
    if (!areItems) return { json: entry as JsonObject };
    const stray = Object.keys(entry).find((key) => !ITEM_KEYS.includes(key));
    if (stray !== undefined) {
      throw new NodeError(`The code returned "${stray}" beside keys that only an item has (${ITEM_KEYS.join(', ')}).`, {
        description: 'Put the fields of every item under json: return [{ json: { … } }].',
        itemIndex,
      });
    }
    const isBare = entry.json === undefined && entry.binary === undefined;
    return isBare ? { json: entry as JsonObject } : draftOf(withError(entry), itemIndex);
  });
}

/** Unlike Code, Function lets a list through as an item's json. */
function functionDraftOf(entry: Fields, index: number): Draft {
  const { json, ...rest } = withError(entry);
  return Array.isArray(json)
    ? { ...draftOf(rest, index), json: json as unknown as JsonObject }
    : draftOf({ json, ...rest }, index);
}

function fromFunction({ value }: CodeOutcome): Draft[] {
  if (!Array.isArray(value)) return fromOneObject(value, functionDraftOf);
  const wrapped = value.filter((entry) => isObject(entry) && 'json' in entry).length;
  if (wrapped > 0 && wrapped < value.length) {
    throw new NodeError('The code returned some items with json and some without.', { description: LIST_HINT });
  }
  return value.map((entry, index) => {
    if (wrapped > 0) return functionDraftOf(entry, index);
    if (Array.isArray(entry)) return functionDraftOf({ json: entry }, index);
    const { binary, ...json } = objectOf(entry, 'an item', index);
    return draftOf({ json, binary }, index);
  });
}

const ONE_HINT = 'Code that runs for each item returns one object: return { name: "Ada" }.';

function fromEachItem({ value }: CodeOutcome, item: number): Draft[] {
  if (!value) return [];
  const entry = objectOf(value, 'the item', item, ONE_HINT);
  const fields = 'json' in entry || 'binary' in entry ? entry : { json: entry };
  return [draftOf({ ...fields, pairedItem: item }, item, ONE_HINT)];
}

function fromFunctionItem({ value, binary }: CodeOutcome, item: number, input: Item | undefined): Draft[] {
  // n8n lets a list or a number through as an item's json.
  const json = (value ?? objectOf(value, 'the item', item, ONE_HINT)) as JsonObject;
  const files = binary === undefined ? input?.binary : binary;
  return [{ json, binary: isObject(files) ? files : undefined, pairedItem: { item } }];
}

export const READ_RETURNED: Record<CodeStyle, (outcome: CodeOutcome, index: number, input?: Item) => Draft[]> = {
  allItems: fromAllItems,
  eachItem: fromEachItem,
  function: fromFunction,
  functionItem: fromFunctionItem,
};
