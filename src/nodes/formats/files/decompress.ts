import { limitBytes, type Unpacked } from '../../../formats/archive.ts';
import { gunzip } from '../../../formats/gzip.ts';
import { type Chunks, streamOf } from '../../../formats/streams.ts';
import { untar } from '../../../formats/tar.ts';
import { unzip } from '../../../formats/zip.ts';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../../workflow/items.ts';
import { readWhole } from '../../files.ts';

type Limiter = (content: Chunks) => Chunks;

/** The limits hold for all the archives together. */
export async function decompress(archives: FileRef[], files: FileStore): Promise<FileRef[]> {
  const limited = limitBytes(LIMITS.unpackedArchiveBytes, 'The archive');
  const unpacked: FileRef[] = [];
  for (const archive of archives) {
    const extension = archive.fileExtension?.toLowerCase();
    const isTar = extension === 'tar' || extension === 'tgz' || /\.tar\.gz$/i.test(archive.fileName ?? '');
    if (!isTar && (extension === 'gz' || extension === 'gzip')) {
      unpacked.push(await gunzipFile(archive, files, limited));
      continue;
    }
    if (!isTar && extension !== 'zip') {
      throw new NodeError(`"${archive.fileName ?? archive.mimeType}" is not named like an archive.`, {
        description: 'Its name must end in .zip, .gz, .gzip, .tar, .tar.gz or .tgz.',
      });
    }
    const entries = isTar ? tarEntries(archive, files, limited) : zipEntries(archive, files, limited);
    for await (const { name, content } of entries) {
      if (unpacked.length >= LIMITS.archiveEntries) {
        throw new NodeError(`The archive holds more than the limit of ${LIMITS.archiveEntries} files.`);
      }
      if (name.includes('__MACOSX')) for await (const _ of content);
      else unpacked.push(await files.write(streamOf(content), { fileName: name }));
    }
  }
  return unpacked;
}

async function* zipEntries(archive: FileRef, files: FileStore, limited: Limiter): AsyncGenerator<Unpacked> {
  for await (const { name, content } of unzip(await readWhole(files, archive)))
    yield { name, content: limited(content) };
}

async function* tarEntries(archive: FileRef, files: FileStore, limited: Limiter): AsyncGenerator<Unpacked> {
  const stored = await files.stream(archive);
  yield* untar(limited(archive.fileExtension?.toLowerCase() === 'tar' ? stored : gunzip(stored)));
}

/** As in n8n, "a.b.csv.gz" gives "a.csv", and without an inner extension the content decides. */
async function gunzipFile(archive: FileRef, files: FileStore, limited: Limiter): Promise<FileRef> {
  const content = streamOf(limited(gunzip(await files.stream(archive))));
  const stem = archive.fileName?.split('.')[0] ?? 'file';
  const inner = /\.([^.]+)\.gz$/.exec(archive.fileName ?? '')?.[1];
  if (inner) return files.write(content, { fileName: `${stem}.${inner}` });
  const file = await files.write(content);
  const fileExtension = file.fileExtension ?? 'txt';
  return { ...file, fileExtension, fileName: `${stem}.${fileExtension}` };
}
