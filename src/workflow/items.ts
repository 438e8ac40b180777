import type { JsonObject } from './json.ts';
import type { UndefinedFields } from './undefined-fields.ts';

/** A file as an item carries it. The bytes stay in the file store, under `id`. */
export type FileRef = {
  id: string;
  mimeType: string;
  bytes: number;
  /** The size as people read it, such as "1.2 kB". */
  fileSize: string;
  fileName?: string;
  /** The folder that the file's name began with, as in an archive. */
  directory?: string;
  fileExtension?: string;
  fileType?: string;
  /** The charset that its sender declared, unless that is UTF-8. */
  charset?: string;
};

/** Which input item an output item came from. With `run`, it came in during that earlier run of the node. */
export type PairedItem = { item: number; input?: number; run?: number };

/** Items are shared between node runs and the journal, so nothing may change one in place. */
export type Item = {
  json: JsonObject;
  binary?: Record<string, FileRef>;
  pairedItem?: PairedItem | PairedItem[];
  /** Only on its way to a sub-workflow: the inputs that were mapped to null or nothing. */
  unset?: string[];
  /** Only in the journal: the fields that were left out of `json` for having no value. */
  undefinedFields?: UndefinedFields;
};

export type FileContent = Uint8Array | ReadableStream<Uint8Array>;

export interface FileStore {
  /** Works out what `about` leaves open (type, extension) from the name or the first bytes. */
  write(content: FileContent, about?: { mimeType?: string; fileName?: string; charset?: string }): Promise<FileRef>;
  read(file: FileRef): Promise<Uint8Array>;
  stream(file: FileRef): Promise<ReadableStream<Uint8Array>>;
}

/** What a waiting sender is answered. */
export type Reply = {
  status: number;
  headers: [name: string, value: string][];
  body?: string | FileRef;
};

/** For an item that stands for all of a node's input items. */
export function pairedWithAll({ length }: { length: number }): PairedItem[] {
  return Array.from({ length }, (_, item) => ({ item }));
}
