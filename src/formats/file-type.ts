import { filetypemime } from 'magic-bytes.js';
import mime from 'mime';
import prettyBytes from 'pretty-bytes';
import type { FileRef } from '../workflow/items.ts';

export interface FileFacts {
  bytes: number;
  /** The file's first few kilobytes. */
  head: Uint8Array;
  mimeType?: string | undefined;
  fileName?: string | undefined;
  charset?: string | undefined;
}

const MAX_CHARSET_CHARACTERS = 60;

const FILE_TYPES: [mimePrefix: string, fileType: string][] = [
  ['application/json', 'json'],
  ['text/html', 'html'],
  ['image/', 'image'],
  ['audio/', 'audio'],
  ['video/', 'video'],
  ['text/', 'text'],
  ['application/javascript', 'text'],
  ['application/pdf', 'pdf'],
];

/** Where the registry of types has moved on from what n8n reports. */
const TYPE_BY_EXTENSION = new Map([['mp4', 'video/mp4']]);
const EXTENSION_BY_TYPE = new Map([['application/javascript', 'js']]);
const SNIFFED_NAMES = new Map([
  ['audio/x-wav', 'audio/wav'],
  ['application/ogg', 'audio/ogg'],
]);

const OFFICE_FOLDERS: [folder: string, extension: string][] = [
  ['xl', 'xlsx'],
  ['word', 'docx'],
  ['ppt', 'pptx'],
];

// Many signatures are two or three letters that plain text can begin with, such as "BM" or "ID3".
const TEXT_SIGNATURES = new Map([
  ['%PDF-', 'application/pdf'],
  ['<?xml ', 'application/xml'],
  ['{\\rtf', 'application/rtf'],
  ['BEGIN:VCALENDAR', 'text/calendar'],
  ['BEGIN:VCARD', 'text/vcard'],
]);

/** A given type counts first, then the name, then the content. What nothing identifies is plain text. */
export function describeFile({
  bytes,
  head,
  mimeType: given,
  fileName: path,
  charset,
}: FileFacts): Omit<FileRef, 'id'> {
  const folders = path?.replace(/\/$/, '').split('/') ?? [];
  const fileName = folders.pop();
  const directory = folders.join('/');
  const namedExtension = extensionOf(fileName);
  const known = given || typeOfExtension(namedExtension) || sniff(head);
  const mimeType = known ?? 'text/plain';
  const fileExtension = namedExtension ?? (known && (EXTENSION_BY_TYPE.get(known) ?? mime.getExtension(known)));
  const fileType = FILE_TYPES.find(([prefix]) => mimeType.startsWith(prefix))?.[1];
  return {
    mimeType,
    ...(fileType && { fileType }),
    ...(fileExtension && { fileExtension }),
    ...(fileName && { fileName }),
    ...(directory && { directory }),
    ...(charset && !/^utf-?8$/i.test(charset) && { charset: charset.slice(0, MAX_CHARSET_CHARACTERS) }),
    fileSize: prettyBytes(bytes),
    bytes,
  };
}

function extensionOf(fileName = ''): string | undefined {
  const dot = fileName.lastIndexOf('.');
  return (dot > 0 && fileName.slice(dot + 1)) || undefined;
}

function typeOfExtension(extension: string | undefined): string | undefined {
  return extension && (TYPE_BY_EXTENSION.get(extension.toLowerCase()) ?? mime.getType(extension) ?? undefined);
}

function sniff(head: Uint8Array): string | undefined {
  const start = String.fromCharCode(...head.subarray(0, 16));
  for (const [signature, type] of TEXT_SIGNATURES) if (start.startsWith(signature)) return type;
  if (!head.subarray(0, 512).some((byte) => byte < 9)) return undefined;
  if (start.startsWith('PK\x03\x04')) return sniffZip(head);
  const type = filetypemime(head).find((match) => match && !match.startsWith('text/'));
  return type && (SNIFFED_NAMES.get(type) ?? type);
}

/** Office documents are ZIP archives that differ in the names of their entries. */
function sniffZip(head: Uint8Array): string {
  const text = String.fromCharCode(...head.subarray(0, 4096));
  const openDocument = /mimetype(application\/vnd\.oasis\.opendocument\.[a-z]+)/.exec(text)?.[1];
  const office = OFFICE_FOLDERS.find(([folder]) => text.includes(`\0${folder}/`))?.[1];
  return openDocument ?? typeOfExtension(office) ?? 'application/zip';
}
