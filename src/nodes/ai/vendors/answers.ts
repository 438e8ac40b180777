// From a vendor's answer to items.
import type { Item } from '../../../workflow/items.ts';
import { isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { VendorContext } from './client.ts';

export function listAt(answer: Json | undefined, path: string): JsonObject[] {
  const list = getPath(answer, path);
  return Array.isArray(list) ? list.filter((entry) => isObject(entry)) : [];
}

export const asItems = (list: JsonObject[]): Item[] => list.map((json) => ({ json }));

export const joinedText = (parts: JsonObject[]): string => parts.map(({ text = '' }) => text).join('');

/** Stores a file, and gives an item that holds it in `field` and describes it. */
export async function storeFileItem(
  { services }: VendorContext,
  field: string,
  bytes: Uint8Array,
  about: { fileName: string; mimeType?: string },
): Promise<Item> {
  const file = await services.files.write(bytes, about);
  return { json: { ...file }, binary: { [field]: file } };
}
