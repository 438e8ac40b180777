import type { Packable } from '../../../formats/archive.ts';
import { gzip } from '../../../formats/gzip.ts';
import { streamOf } from '../../../formats/streams.ts';
import { tar } from '../../../formats/tar.ts';
import { zip } from '../../../formats/zip.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../../workflow/items.ts';

const ARCHIVES = {
  zip: { mimeType: 'application/zip', pack: zip },
  tar: { mimeType: 'application/x-tar', pack: tar },
  targz: { mimeType: 'application/gzip', pack: (entries: Packable[]) => gzip(tar(entries)) },
};

export async function writeArchive(
  sources: FileRef[],
  files: FileStore,
  { format, fileName }: { format: keyof typeof ARCHIVES; fileName: string },
): Promise<FileRef> {
  const entries = sources.map((file) => ({
    name: file.fileName ?? 'file',
    bytes: file.bytes,
    open: () => files.stream(file),
  }));
  const repeated = entries.find(({ name }, index) => entries.findIndex((other) => other.name === name) < index);
  if (repeated) {
    throw new NodeError(`Two files are named "${repeated.name}", and one would replace the other.`, {
      description: 'Give each a name of its own.',
    });
  }
  const { mimeType, pack } = ARCHIVES[format];
  const archive = await files.write(streamOf(pack(entries)), { fileName, mimeType });
  return format === 'targz' && !fileName.includes('.') ? { ...archive, fileExtension: 'tar.gz' } : archive;
}

export async function writeGzip(source: FileRef, files: FileStore, fileName: string): Promise<FileRef> {
  return files.write(streamOf(gzip(await files.stream(source))), { fileName, mimeType: 'application/gzip' });
}
