import type { Readable } from 'node:stream';
import { FormatError } from './format-error.ts';
import { fileNameOf, parseHeaderValue } from './header-value.ts';
import { decodeText } from './text.ts';

export interface Part {
  name: string;
  fileName: string | undefined;
  /** The header's bytes, from which the names can be read again once the form's charset is known. */
  disposition: Uint8Array;
  contentType: string | undefined;
  /** Can be read once, and only before the next part is asked for. */
  content: AsyncGenerator<Uint8Array>;
}

type PartHeaders = Record<string, string[] | undefined>;

/** Bounds how many parts the parser finds before the reader can stop it. */
const SLICE_BYTES = 64 * 1024;

/** Splits a multipart body as it flows, holding no part whole. */
export async function* readParts(body: AsyncIterable<Uint8Array>, boundary: string | undefined): AsyncGenerator<Part> {
  if (!boundary || boundary.length > 200) throw new FormatError('The Content-Type names no usable multipart boundary.');
  const events = readEvents(body, boundary);
  let next = await events.next();
  async function* content(): AsyncGenerator<Uint8Array> {
    for (; next.value instanceof Uint8Array; next = await events.next()) yield next.value;
  }
  try {
    while (!next.done) {
      const event = next.value;
      next = await events.next();
      if (!(event instanceof Uint8Array)) yield { ...describePart(event), content: content() };
    }
  } finally {
    await events.return(undefined);
  }
}

/** The names in a part's Content-Disposition. */
export function namesOf(disposition: string): Pick<Part, 'name' | 'fileName'> {
  const value = parseHeaderValue(disposition.trim());
  const name = value.parameters.get('name');
  if (name === undefined) throw new FormatError('A part of the multipart body has no name in its Content-Disposition.');
  return { name: name.replaceAll('%22', '"'), fileName: fileNameOf(value) };
}

function describePart(headers: PartHeaders): Omit<Part, 'content'> {
  const header = (name: string): Uint8Array => Buffer.from(headers[name]?.[0] ?? '', 'latin1');
  const disposition = header('content-disposition');
  const contentType = decodeText(header('content-type')).trim() || undefined;
  return { ...namesOf(decodeText(disposition)), disposition, contentType };
}

/** Each part's headers, followed by its bytes. */
async function* readEvents(
  body: AsyncIterable<Uint8Array>,
  boundary: string,
): AsyncGenerator<PartHeaders | Uint8Array> {
  const { Dicer } = await import('./dicer.ts');
  // Every slice is emptied before the next is written, so the parser never needs to pause.
  const parser = new Dicer({ boundary, partHwm: SLICE_BYTES * 4 } as ConstructorParameters<typeof Dicer>[0]);
  const open: { stream: Readable; headers?: PartHeaders }[] = [];
  parser.on('part', (stream) => {
    const part: (typeof open)[number] = { stream };
    open.push(part);
    stream.on('header', (headers) => Object.assign(part, { headers })).on('error', () => undefined);
  });
  const complete = new Promise<boolean>((resolve) => {
    parser.on('finish', () => resolve(true)).on('error', () => resolve(false));
  });

  for await (const chunk of body) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      parser.write(chunk.subarray(at, at + SLICE_BYTES));
      for (const part of open) {
        if (part.headers) yield part.headers;
        part.headers = undefined;
        for (let bytes = part.stream.read(); bytes; bytes = part.stream.read()) yield bytes as Uint8Array;
      }
      for (const { stream } of open.splice(0, open.length - 1)) stream.resume();
    }
  }
  open[0]?.stream.resume();
  parser.end();
  if (!(await complete))
    throw new FormatError(`The multipart body ends before its closing boundary, "--${boundary}--".`);
}
