// An archive is a gzipped tar: manifest.json, then pages/ and files/, then summary.json, and last the SHA-256 of all
// entries before it. So `tar` lists it, and neither writing nor reading holds more than one entry.
import { createHash, type Hash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync, statSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { createTarPacker } from 'modern-tar';
import { z } from 'zod';
import { untar } from '../../formats/tar.ts';
import { CommandError } from '../command-error.ts';

export const VERSION = 1;
export const NAMES = { manifest: 'manifest.json', summary: 'summary.json', pages: 'pages/', files: 'files/' };
const CHECKSUM = 'sha256';

export const manifestSchema = z.object({
  archive: z.literal('weir'),
  version: z.int(),
  createdAt: z.string(),
  formats: z.record(z.string(), z.int()),
  history: z.boolean(),
  files: z.boolean(),
});

export const summarySchema = z.object({
  /** The ids of the encryption keys that are needed to decrypt the backup. */
  keyIds: z.array(z.string()),
  /** Row counts, by store and table. */
  rows: z.record(z.string(), z.int()),
  files: z.int(),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type Summary = z.infer<typeof summarySchema>;

export interface Entry {
  name: string;
  content: Buffer;
}

export function jsonEntry(name: string, value: unknown): Entry {
  return { name, content: Buffer.from(JSON.stringify(value)) };
}

/** The file appears only when it is whole, so a backup that fails leaves an earlier one of its name as it was. */
export async function writeArchive(file: string, entries: AsyncIterable<Entry>): Promise<void> {
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) {
    throw new CommandError(`${file} is not a file. Name the archive, such as weir.tar.gz.`);
  }
  const { readable, controller } = createTarPacker();
  const add = async ({ name, content }: Entry): Promise<void> => {
    const writer = controller.add({ name, size: content.length, type: 'file', mode: 0o600 }).getWriter();
    await writer.write(content);
    await writer.close();
  };
  const fill = async (): Promise<void> => {
    const hash = createHash('sha256');
    for await (const entry of entries) await add(hashed(hash, entry));
    await add({ name: CHECKSUM, content: Buffer.from(hash.digest('hex')) });
    controller.finalize();
  };
  const partial = `${file}.${process.pid}.partial`;
  const written = pipeline(readable, createGzip(), createWriteStream(partial, { mode: 0o600, flush: true }));
  const removePartial = (): void => rmSync(partial, { force: true });
  const onInterrupt = (): void => {
    removePartial();
    process.kill(process.pid, 'SIGINT');
  };
  process.once('SIGINT', onInterrupt);
  try {
    // Both are awaited, so that the entries' source has cleaned up when this throws.
    const [outcome] = await Promise.allSettled([written, fill().catch((error) => controller.error(error))]);
    if (outcome.status === 'rejected') throw outcome.reason;
    await rename(partial, file);
  } finally {
    process.off('SIGINT', onInterrupt);
    removePartial();
  }
}

/** Yields the entries and returns the checksum. An archive is known to be complete only once it is read to the end. */
export async function* readArchive(file: string): AsyncGenerator<Entry, string> {
  const hash = createHash('sha256');
  let stated: string | undefined;
  const unzipped = createGunzip();
  let failure: unknown;
  pipeline(createReadStream(file), unzipped).catch((error) => {
    failure = error;
  });
  try {
    for await (const { name, content } of untar(unzipped)) {
      if (stated !== undefined) throw new Error('An entry follows the checksum.');
      const entry = { name, content: await buffer(content) };
      if (name === CHECKSUM) stated = entry.content.toString();
      else yield hashed(hash, entry);
    }
  } catch {
    // If the file cannot be opened, the system's error message is the clearest.
    throw failure instanceof Error && 'syscall' in failure ? failure : damaged(file);
  }
  if (stated !== hash.digest('hex')) throw damaged(file);
  return stated;
}

export function damaged(file: string): CommandError {
  return new CommandError(`${file} is damaged, cut short, or not a backup of Weir.`);
}

function hashed(hash: Hash, entry: Entry): Entry {
  hash.update(`${entry.name}\0${entry.content.length}\0`).update(entry.content);
  return entry;
}
