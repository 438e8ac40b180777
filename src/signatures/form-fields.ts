import { createDecoder } from '../formats/decoder.ts';
import { FormatError } from '../formats/format-error.ts';
import { parseHeaderValue } from '../formats/header-value.ts';
import { jsonIn } from '../formats/json.ts';
import { readParts } from '../formats/multipart.ts';
import type { Json, JsonObject } from '../workflow/json.ts';

/** Bounds the work on an unverified body. No real sender has this many parts. */
const MAX_PARTS = 1000;

/** A body's JSON, or else the named fields of its form. */
export async function fieldsOfBody(headers: Headers, body: Uint8Array, names: readonly string[]): Promise<Json> {
  const { value: type, parameters } = parseHeaderValue(headers.get('content-type'));
  if (type === 'multipart/form-data') return fieldsOfParts(body, parameters.get('boundary'), names);
  const text = (await createDecoder({ subject: 'The body', header: parameters.get('charset'), warn: () => undefined }))(
    body,
  );
  return jsonIn(text) ?? Object.fromEntries([...new URLSearchParams(text)].filter(([name]) => names.includes(name)));
}

async function fieldsOfParts(body: Uint8Array, boundary: string | undefined, names: readonly string[]): Promise<Json> {
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield body;
  }
  const fields: JsonObject = {};
  let count = 0;
  try {
    for await (const { name, content } of readParts(whole(), boundary)) {
      if (++count > MAX_PARTS) break;
      if (names.includes(name)) fields[name] = Buffer.concat(await Array.fromAsync(content)).toString();
    }
  } catch (error) {
    // What is missing then fails the signature.
    if (!(error instanceof FormatError)) throw error;
  }
  return fields;
}
