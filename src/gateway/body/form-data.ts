import { addField } from '../../formats/form.ts';
import { LimitError } from '../../formats/format-error.ts';
import { readParts } from '../../formats/multipart.ts';
import { streamOf } from '../../formats/streams.ts';
import { decodeUnambiguous } from '../../formats/text.ts';
import type { MemoryReservation } from '../../lib/memory-budget.ts';
import { LIMITS } from '../../limits.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import { type JsonObject, setOwn } from '../../workflow/json.ts';
import { type Chunks, limited, PARSED, readAll } from './chunks.ts';
import type { BodyOptions } from './kind.ts';

/** A multipart body: its fields, and its files as they flow to the store. */
export async function readFormData(
  chunks: Chunks,
  boundary: string | undefined,
  options: BodyOptions,
  { files, reservation }: { files: FileStore; reservation: MemoryReservation | undefined },
): Promise<{ body: JsonObject; binary?: Record<string, FileRef> }> {
  const body: JsonObject = {};
  const uploads: Upload[] = [];
  let parts = 0;
  let fieldBytes = 0;
  for await (const { name, fileName, contentType, content } of readParts(chunks, boundary)) {
    if (++parts > LIMITS.multipartParts) {
      throw new LimitError(`The multipart body has more than the limit of ${LIMITS.multipartParts} parts.`);
    }
    // As in n8n, a part with a Content-Type is a file even without a file name.
    if (fileName === undefined && !contentType) {
      const bytes = await readAll(limited(content, PARSED, fieldBytes), reservation, fieldBytes);
      fieldBytes += bytes.length;
      addField(body, name, decodeUnambiguous(bytes));
    } else {
      const file = await files.write(streamOf(content), {
        mimeType: contentType,
        fileName: fileName || crypto.randomUUID(),
      });
      // A browser sends this for a file field that was left empty.
      if (fileName !== '' || file.bytes > 0) uploads.push({ name, file });
    }
  }
  return uploads.length > 0 ? { body, binary: nameFiles(uploads, options) } : { body };
}

type Upload = { name: string; file: FileRef };

/** A file has its field's name, and a number where the field holds several. With a prefix all are numbered. */
function nameFiles(
  uploads: Upload[],
  { binaryPropertyName: prefix, fileNumberSeparator = '' }: BodyOptions,
): Record<string, FileRef> {
  const binary: Record<string, FileRef> = {};
  let count = 0;
  for (const [field, group] of Map.groupBy(uploads, ({ name }) => name)) {
    for (const [index, { file }] of group.entries()) {
      let name = prefix
        ? `${prefix}${count++}`
        : `${field.replace(/\[\]$/, '') || 'data'}${group.length > 1 ? fileNumberSeparator + index : ''}`;
      while (Object.hasOwn(binary, name)) name += '_';
      setOwn(binary, name, file);
    }
  }
  return binary;
}
