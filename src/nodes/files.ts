import { sizeOf } from '../formats/archive.ts';
import { LIMITS } from '../limits.ts';
import { NodeError } from '../workflow/errors.ts';
import type { FileRef, FileStore, Item } from '../workflow/items.ts';
import { getOwn } from '../workflow/json.ts';

/** The file in one of an item's binary fields. */
export function fileOf({ binary = {} }: Item, name: string): FileRef {
  const file = getOwn(binary, name);
  if (file) return file;
  const names = Object.keys(binary).map((known) => `"${known}"`);
  throw new NodeError(`The item has no binary field "${name}".`, {
    description: names.length > 0 ? `It has ${names.join(', ')}.` : 'It holds no file. Check the node before this one.',
  });
}

export function readWhole(files: FileStore, file: FileRef): Promise<Uint8Array> {
  if (file.bytes <= LIMITS.fileInMemoryBytes) return files.read(file);
  const limit = sizeOf(LIMITS.fileInMemoryBytes);
  throw new NodeError(`The file has ${file.fileSize}, and the limit for a file that is read whole is ${limit}.`, {
    description: 'Split it into smaller files.',
  });
}
