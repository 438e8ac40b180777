// Files that go to a model inside the request.

import { describeFile } from '../../../formats/file-type.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { ItemContext } from '../../definition.ts';
import { type Decoding, decodeFile, mediaTypeOfFile } from '../../file-text.ts';
import { fileOf } from '../../files.ts';
import { charsetOf } from '../../http/answer.ts';
import { request } from '../../http/client.ts';
import { mediaTypeOf } from '../../http/headers.ts';
import { namesIn } from '../fields.ts';
import { readWhole } from '../messages.ts';

export interface Attachment {
  mimeType: string;
  base64: string;
}

const GENERIC_TYPE = 'application/octet-stream';

/** Maps each name or URL of a comma-separated list through `make`. */
export async function mapList<T>(list: string, make: (entry: string) => T | Promise<T>): Promise<T[]> {
  const made: T[] = [];
  for (const entry of namesIn(list)) made.push(await make(entry));
  if (made.length > 0) return made;
  throw new NodeError('No file is named for the model.', { description: "Give a URL, or the name of an item's file." });
}

/** The node parameters that locate the input files. */
export interface Sources {
  inputType: 'url' | 'binary';
  urls: string;
  binaryPropertyName: string;
  encoding?: string | undefined;
}

/** Loads the files and converts them to a vendor's format. */
export function loadFiles(
  context: ItemContext<unknown>,
  { inputType, urls, binaryPropertyName, encoding }: Sources,
  { ofFile, ofUrl }: { ofFile(file: Attachment): JsonObject; ofUrl(url: string): JsonObject | Promise<JsonObject> },
): Promise<JsonObject[]> {
  if (inputType === 'url') return mapList(urls, ofUrl);
  return mapList(binaryPropertyName, async (name) => ofFile(await readAttachment(context, name, encoding)));
}

export async function readAttachment(
  { item, services, scope }: ItemContext<unknown>,
  name: string,
  encoding?: string,
): Promise<Attachment> {
  const file = fileOf(item, name);
  return toAttachment(await readWhole(file, services.files), file, { encoding, warn: scope.warn });
}

/** The URL is fetched without the model's credential. */
export async function downloadAttachment(
  { services, signal, scope }: ItemContext<unknown>,
  url: string,
  encoding?: string,
): Promise<Attachment> {
  const { bytes, headers } = await request(services, { url, signal });
  const declared = mediaTypeOf(headers);
  const mimeType =
    declared && declared !== GENERIC_TYPE
      ? declared
      : describeFile({ bytes: bytes.length, head: bytes.subarray(0, 4096) }).mimeType;
  return toAttachment(bytes, { mimeType, charset: charsetOf(headers) }, { encoding, warn: scope.warn });
}

/** Vendors read a text file as UTF-8. */
async function toAttachment(
  bytes: Uint8Array,
  file: Pick<FileRef, 'mimeType' | 'charset'>,
  decoding: Decoding,
): Promise<Attachment> {
  const mimeType = mediaTypeOfFile(file);
  if (!/^text\/|\/(?:json|xml)$/.test(mimeType))
    return { mimeType: file.mimeType, base64: Buffer.from(bytes).toString('base64') };
  return { mimeType, base64: Buffer.from(await decodeFile(bytes, file, decoding)).toString('base64') };
}

export const asDataUrl = ({ mimeType, base64 }: Attachment): string => `data:${mimeType};base64,${base64}`;
