import { type Listed, limitBytes, limitDeclaredBytes, type Unpacked } from '../../../formats/archive.ts';
import { gunzip } from '../../../formats/gzip.ts';
import { type Chunks, streamOf } from '../../../formats/streams.ts';
import { untar } from '../../../formats/tar.ts';
import { listZip, unzip } from '../../../formats/zip.ts';
import { LIMITS } from '../../../limits.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../../workflow/items.ts';
import { readWhole } from '../../files.ts';

type Limiter = (content: Chunks) => Chunks;

/** The limits hold for all the archives together. */
export async function decompress(archives: FileRef[], files: FileStore): Promise<FileRef[]> {
  await checkDeclaredLimits(archives, files);
  // A directory may lie, so the bytes are counted again as they come.
  const limited = limitBytes(LIMITS.unpackedArchiveBytes, 'The archive');
  const unpacked: FileRef[] = [];
  for (const archive of archives) {
    const format = formatOf(archive);
    if (format === 'gzip') {
      unpacked.push(await gunzipFile(archive, files, limited));
      continue;
    }
    const entries = format === 'tar' ? tarEntries(archive, files, limited) : zipEntries(archive, files, limited);
    for await (const { name, content } of entries) {
      if (isMacMetadata(name)) for await (const _ of content);
      else unpacked.push(await files.write(streamOf(content), { fileName: name }));
    }
  }
  return unpacked;
}

/** Storing a thousand files takes seconds, so an archive that is too large is refused before the first is stored. */
async function checkDeclaredLimits(archives: FileRef[], files: FileStore): Promise<void> {
  const declare = limitDeclaredBytes(LIMITS.unpackedArchiveBytes, 'The archive');
  let count = 0;
  for (const archive of archives) {
    for await (const { name, bytes } of listFiles(archive, files)) {
      declare(bytes);
      if (!isMacMetadata(name) && ++count > LIMITS.archiveEntries) {
        throw new NodeError(`The archive holds more than the limit of ${LIMITS.archiveEntries} files.`);
      }
    }
  }
}

async function* listFiles(archive: FileRef, files: FileStore): AsyncGenerator<Listed> {
  const format = formatOf(archive);
  if (format === 'zip') yield* listZip(await readWhole(files, archive));
  // A gzip file is one file, whose size shows only as it is inflated.
  else if (format === 'gzip') yield { name: '', bytes: 0 };
  else {
    // A tar archive has no directory, only a header before each file.
    for await (const entry of tarEntries(archive, files, limitBytes(LIMITS.unpackedArchiveBytes, 'The archive'))) {
      yield entry;
      for await (const _ of entry.content);
    }
  }
}

function formatOf({ fileName, fileExtension, mimeType }: FileRef): 'zip' | 'gzip' | 'tar' {
  const extension = fileExtension?.toLowerCase();
  if (extension === 'tar' || extension === 'tgz' || /\.tar\.gz$/i.test(fileName ?? '')) return 'tar';
  if (extension === 'gz' || extension === 'gzip') return 'gzip';
  if (extension === 'zip') return 'zip';
  throw new NodeError(`"${fileName ?? mimeType}" is not named like an archive.`, {
    description: 'Its name must end in .zip, .gz, .gzip, .tar, .tar.gz or .tgz.',
  });
}

function isMacMetadata(name: string): boolean {
  return name.includes('__MACOSX');
}

async function* zipEntries(archive: FileRef, files: FileStore, limited: Limiter): AsyncGenerator<Unpacked> {
  for await (const { name, content } of unzip(await readWhole(files, archive)))
    yield { name, content: limited(content) };
}

async function* tarEntries(archive: FileRef, files: FileStore, limited: Limiter): AsyncGenerator<Unpacked & Listed> {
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
