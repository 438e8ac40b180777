// Files that go to a model inside the request.
import { describeFile } from '../../../formats/file-type.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { ItemContext } from '../../definition.ts';
import { fileOf } from '../../files.ts';
import { request } from '../../http/client.ts';
import { mediaTypeOf } from '../../http/headers.ts';
import { namesIn } from '../fields.ts';
import { readWhole } from '../messages.ts';

export interface Attachment {
  mimeType: string;
  base64: string;
}

const UNTOLD_TYPE = 'application/octet-stream';

/** What `make` gives for each name or URL of a list with commas. */
export async function forEachIn<T>(list: string, make: (entry: string) => T | Promise<T>): Promise<T[]> {
  const made: T[] = [];
  for (const entry of namesIn(list)) made.push(await make(entry));
  if (made.length > 0) return made;
  throw new NodeError('No file is named for the model.', { description: "Give a URL, or the name of an item's file." });
}

/** Where a node says that its files are. */
export interface Sources {
  inputType: 'url' | 'binary';
  urls: string;
  binaryPropertyName: string;
}

/** The files in a vendor's shape. */
export function filesOf(
  context: ItemContext<unknown>,
  { inputType, urls, binaryPropertyName }: Sources,
  { ofFile, ofUrl }: { ofFile(file: Attachment): JsonObject; ofUrl(url: string): JsonObject | Promise<JsonObject> },
): Promise<JsonObject[]> {
  if (inputType === 'url') return forEachIn(urls, ofUrl);
  return forEachIn(binaryPropertyName, async (name) => ofFile(await attachmentIn(context, name)));
}

export async function attachmentIn({ item, services }: ItemContext<unknown>, name: string): Promise<Attachment> {
  const file = fileOf(item, name);
  return { mimeType: file.mimeType, base64: Buffer.from(await readWhole(file, services.files)).toString('base64') };
}

/** It is fetched without the model's credential. */
export async function attachmentAt({ services, signal }: ItemContext<unknown>, url: string): Promise<Attachment> {
  const { bytes, headers } = await request(services, { url, signal });
  const told = mediaTypeOf(headers);
  const mimeType =
    told && told !== UNTOLD_TYPE ? told : describeFile({ bytes: bytes.length, head: bytes.subarray(0, 4096) }).mimeType;
  return { mimeType, base64: Buffer.from(bytes).toString('base64') };
}

export const asDataUrl = ({ mimeType, base64 }: Attachment): string => `data:${mimeType};base64,${base64}`;
