import { codingsOf, decompress } from '../../formats/content-encoding.ts';
import { parseForm } from '../../formats/form.ts';
import { fileNameOf, parseHeaderValue } from '../../formats/header-value.ts';
import { parseJson, parseJsonLines } from '../../formats/json.ts';
import { streamOf } from '../../formats/streams.ts';
import { decodeUnambiguous } from '../../formats/text.ts';
import { type MemoryReservation, weightOf } from '../../lib/memory-budget.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import type { Json } from '../../workflow/json.ts';
import { type Chunks, chunksOf, limited, PARSED, type RawBody, readAll, STREAMED, sizeOf } from './chunks.ts';
import { readFormData } from './form-data.ts';
import { type BodyOptions, isParsed, kindOf, type ParsedKind } from './kind.ts';

/** What a body adds to the trigger's item. */
export interface Content {
  body?: Json;
  binary?: Record<string, FileRef>;
  /** What was doubtful in a body that was accepted all the same. */
  warnings?: string[];
}

const PARSERS: Record<ParsedKind, (text: string, charset?: string) => Json | Promise<Json>> = {
  json: parseJson,
  jsonLines: parseJsonLines,
  form: parseForm,
  xml: async (text) => (await import('../../formats/xml.ts')).parseXmlBody(text),
  text: (text) => text,
};

/** Throws a FormatError for a body that is not what its headers say. */
export async function readContent(
  { headers, body: raw }: { headers: Record<string, string>; body: RawBody },
  options: BodyOptions,
  files: FileStore,
): Promise<Content> {
  const { value: mediaType, parameters } = parseHeaderValue(headers['content-type']);
  const kind = kindOf(mediaType, options);
  const codings = codingsOf(headers['content-encoding']);
  const plain = (): Chunks => limited(decompress(chunksOf(raw, files), codings), isParsed(kind) ? PARSED : STREAMED);
  const asFile = async (mimeType: string, fileName?: string): Promise<FileRef> => {
    if (codings.length > 0) return files.write(streamOf(plain()), { mimeType, fileName });
    // The log's copy of the bytes serves as the item's file too.
    if (raw.bytes) raw.file ??= await files.write(raw.bytes);
    const { describeFile } = await import('../../formats/file-type.ts');
    return {
      id: raw.file?.id ?? '',
      ...describeFile({ bytes: sizeOf(raw), head: new Uint8Array(), mimeType, fileName }),
    };
  };

  const isEmpty = sizeOf(raw) === 0;
  if (kind === 'multipart' && !isEmpty)
    return readFormData(plain(), parameters.get('boundary'), options, { files, reservation: raw.reservation });

  let body: Json | undefined;
  if (isParsed(kind) && !isEmpty) {
    const bytes = raw.bytes && codings.length === 0 ? raw.bytes : await readAll(plain(), raw.reservation);
    const charset = parameters.get('charset') ?? (kind === 'xml' ? declaredEncoding(bytes) : undefined);
    const text = await decodeWithin(raw.reservation, () => decodeUnambiguous(bytes, charset));
    if (text !== '') body = await PARSERS[kind](text, charset);
    forgetLastMatch();
  }
  if (options.rawBody && !options.binaryData)
    return { body, binary: { data: await asFile(mediaType || 'application/json') } };
  if (options.dropsUnparsed && !options.binaryData) return { body };
  if (kind !== 'file' || isEmpty) return { body: body ?? {} };
  const fileName = fileNameOf(parseHeaderValue(headers['content-disposition'])) || crypto.randomUUID();
  return {
    body: {},
    binary: { [options.binaryPropertyName || 'data']: await asFile(mediaType || 'application/octet-stream', fileName) },
  };
}

/** Gives the text once memory is reserved for its parsed form. While waiting, the text is dropped and later decoded again. */
async function decodeWithin(reservation: MemoryReservation | undefined, decode: () => string): Promise<string> {
  let text = decode();
  const weight = weightOf(text);
  if (!reservation || reservation.growAtOnce(weight)) return text;
  text = '';
  await reservation.regrowTo(weight);
  return decode();
}

/** `RegExp.input` keeps the last text that any expression matched, and that may be the whole body. */
function forgetLastMatch(): void {
  /^/.exec('');
}

/** A declaration that is readable as ASCII is not UTF-16, even if it says so, as .NET's do. */
function declaredEncoding(xml: Uint8Array): string | undefined {
  return /^<\?xml[^>]*?encoding=["'](?!utf-?16)([\w-]+)/i.exec(String.fromCharCode(...xml.subarray(0, 100)))?.[1];
}
