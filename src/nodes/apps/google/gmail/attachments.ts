import { Buffer } from 'node:buffer';
import { parseHeaderValue } from '../../../../formats/header-value.ts';
import { type Chunks, readLargeChunks, streamOf } from '../../../../formats/streams.ts';
import type { FileRef, FileStore } from '../../../../workflow/items.ts';
import { type Caller, path } from '../../executor/index.ts';
import { headerOf, type Part, pathOf } from './api.ts';

/** Gmail sends an attachment as base64 inside JSON. Above this size, the JSON is streamed through the file store. */
const IN_MEMORY_BYTES = 4 * 1024 * 1024;

export async function saveAttachment(
  { call, download }: Caller,
  files: FileStore,
  messageId: string,
  part: Part,
): Promise<FileRef> {
  const { filename, mimeType, body: { attachmentId, data, size = 0 } = {} } = part;
  // Many senders label every file application/octet-stream. The file name is then a better guide to the type.
  const about = {
    fileName: filename || undefined,
    mimeType: mimeType === 'application/octet-stream' ? undefined : mimeType,
    charset: parseHeaderValue(headerOf(part, 'content-type')).parameters.get('charset'),
  };
  const save = (encoded = ''): Promise<FileRef> => files.write(Buffer.from(encoded, 'base64url'), about);
  if (!attachmentId) return save(data);
  const request = {
    path: pathOf('messages', messageId) + path`/attachments/${attachmentId}`,
    query: { fields: 'data' },
  };
  if (size <= IN_MEMORY_BYTES) return call(request, (body) => save((body as { data?: string }).data));
  return files.write(streamOf(decodeData(readLargeChunks(await files.stream(await download(request))))), about);
}

/** The bytes in `{"data": "<base64url>"}`, which lie between its third and fourth quotation marks. */
export async function* decodeData(json: Chunks): AsyncGenerator<Uint8Array> {
  let marks = 0;
  let pending = '';
  for await (const chunk of json) {
    const pieces = Buffer.from(chunk).toString('latin1').split('"');
    pending += pieces[3 - marks] ?? '';
    marks += pieces.length - 1;
    const whole = marks > 3 ? pending.length : pending.length - (pending.length % 4);
    if (whole > 0) yield Buffer.from(pending.slice(0, whole), 'base64url');
    pending = pending.slice(whole);
  }
}
