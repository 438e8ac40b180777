// The input of a Code node. Items are fetched from the host only when read, and all variables give the same objects.
import { callHost } from '../bridge.ts';
import { defineHidden, defineLazy } from '../define.ts';
import { current, read } from '../variables.ts';

export interface GuestItem {
  json: unknown;
  binary?: unknown;
}

const fetched = new Map<number, GuestItem | undefined>();
let all: GuestItem[] | undefined;
let count = 0;

export function itemAt(index: number): GuestItem | undefined {
  if (all) return all[index];
  if (!fetched.has(index)) fetched.set(index, callHost<GuestItem[]>('inputItems', index, index + 1)[0]);
  return fetched.get(index);
}

export function allItems(): GuestItem[] {
  if (all) return all;
  const items: GuestItem[] = [];
  while (items.length < count)
    for (const item of callHost<GuestItem[]>('inputItems', items.length, count)) items.push(item);
  for (const [index, item] of fetched) if (item) items[index] = item;
  all = items;
  return items;
}

/** Frees a finished item, so that code for each item can process more data than fits in memory at once. */
export function release(index: number): GuestItem | undefined {
  const item = all?.[index] ?? fetched.get(index);
  fetched.delete(index);
  return item;
}

export function setItemCount(itemCount: number): void {
  count = itemCount;
}

export const currentItem = (): GuestItem | undefined => itemAt(current.itemIndex);

/** Replaces the variables that would give separate copies of the input. */
export function defineInput(): void {
  const { $input } = globalThis as unknown as { $input: object };
  defineLazy($input, 'item', currentItem, true);
  defineHidden($input, { all: allItems, first: () => itemAt(0), last: () => (all ? all.at(-1) : itemAt(count - 1)) });
  defineHidden(globalThis, { $items: (...values: unknown[]) => (values[0] ? read('$items', ...values) : allItems()) });
  defineLazy(globalThis, '$thisItem', currentItem);
  for (const name of ['$json', '$data']) defineLazy(globalThis, name, () => currentItem()?.json);
}
