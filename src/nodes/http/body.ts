import { Buffer } from 'node:buffer';
import { writeJson } from '../../formats/exact-json.ts';
import { readLargeChunks, streamOf } from '../../formats/streams.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import { isObject } from '../../workflow/json.ts';
import { withOriginsOf } from '../../workflow/long-integers.ts';
import type { OutsideCall } from '../services.ts';
import { mediaTypeOf } from './headers.ts';
import { encodeFields, type Fields, fieldText, flattenFields } from './query.ts';

export type Part = { name: string; value: unknown } | { name: string; file: FileRef };

/** A description of a body, so that it can be sent again after a redirect or a challenge. */
export type Body =
  { json: unknown } | { form: Fields } | { parts: Part[] } | { file: FileRef } | { raw: string | Uint8Array };

export const FORM_TYPE = 'application/x-www-form-urlencoded';
const MULTIPART_TYPE = 'multipart/form-data';

/** Gives the bytes to send, and completes the headers that describe them. A Content-Type that is already set stays. */
export async function encodeBody(body: Body, headers: Headers, files: FileStore): Promise<OutsideCall['body']> {
  const typed = <T>(type: string, content: T): T => {
    if (!headers.has('content-type')) headers.set('content-type', type);
    return content;
  };
  if ('json' in body) {
    // Workflows send a form by writing JSON fields and naming the form's type in a header.
    const type = isObject(body.json) && mediaTypeOf(headers);
    if (type === FORM_TYPE) return encodeFields(body.json as Fields);
    if (type === MULTIPART_TYPE) return encodeParts(partsOf(body.json as Fields), headers, files);
    return typed('application/json', writeJson(body.json));
  }
  if ('form' in body) return typed(FORM_TYPE, encodeFields(body.form));
  if ('parts' in body) return encodeParts(body.parts, headers, files);
  // Sent as bytes, because the runtime would add a default Content-Type to a string.
  if ('raw' in body) return typeof body.raw === 'string' ? Buffer.from(body.raw) : body.raw;
  headers.set('content-length', String(body.file.bytes));
  return typed(body.file.mimeType, await files.stream(body.file));
}

/** The body with these fields added or replaced. */
export function withFields(body: Body | undefined, fields: Fields | undefined): Body | undefined {
  if (!fields || Object.keys(fields).length === 0) return body;
  if (!body) return { json: fields };
  if ('form' in body) return { form: { ...body.form, ...fields } };
  if ('json' in body && isObject(body.json))
    return { json: withOriginsOf(fields, withOriginsOf(body.json, { ...body.json, ...fields })) };
  if ('parts' in body) {
    return { parts: [...body.parts.filter(({ name }) => !Object.hasOwn(fields, name)), ...partsOf(fields)] };
  }
  throw new NodeError('Fields cannot be added to a body that is raw, a file or a list.', {
    description: 'Send a JSON object or a form, or put the fields in the query or the headers.',
  });
}

export function partsOf(fields: Fields): Part[] {
  return flattenFields(fields, 'repeat').map(([name, value]) => ({ name, value }));
}

// FormData would hold each file in memory.
function encodeParts(parts: Part[], headers: Headers, files: FileStore): ReadableStream<Uint8Array> {
  const boundary = `weir-${crypto.randomUUID()}`;
  const pieces = parts.flatMap((part): (Uint8Array | FileRef)[] => {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(part.name)}`;
    if ('value' in part) return [Buffer.from(`${head}\r\n\r\n${fieldText(part.value)}\r\n`)];
    const { fileName = 'file', mimeType } = part.file;
    const about = `; filename=${quote(fileName)}\r\nContent-Type: ${mimeType.replace(/[\r\n]/g, '')}\r\n\r\n`;
    return [Buffer.from(head + about), part.file, Buffer.from('\r\n')];
  });
  pieces.push(Buffer.from(`--${boundary}--\r\n`));
  const length = pieces.reduce((sum, piece) => sum + (piece instanceof Uint8Array ? piece.length : piece.bytes), 0);
  headers.set('content-type', `${MULTIPART_TYPE}; boundary=${boundary}`);
  headers.set('content-length', String(length));
  return streamOf(
    (async function* () {
      for (const piece of pieces)
        yield* piece instanceof Uint8Array ? [piece] : readLargeChunks(await files.stream(piece));
    })(),
  );
}

function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
