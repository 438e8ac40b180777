import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { packTar } from 'modern-tar';
import { expect, test, vi } from 'vitest';
import { filesInMemory, node } from '../../support/engine.ts';
import { runOnFile } from './on-file.ts';

const names = (count: number) => Array.from({ length: count }, (_, index) => `${index}.txt`);
const zipOf = (paths: string[]) => zipSync(Object.fromEntries(paths.map((path) => [path, new Uint8Array(9)])));

/** A ZIP whose directory declares another size for its last file. */
function declaring(bytes: number, archive: Uint8Array): Uint8Array {
  const changed = Buffer.from(archive);
  changed.writeUInt32LE(bytes, changed.lastIndexOf('PK\x01\x02') + 24);
  return changed;
}

async function unpack(content: Uint8Array, fileName = 'a.zip') {
  const files = filesInMemory();
  const write = vi.spyOn(files, 'write');
  const { error } = await runOnFile(node('Unpack', 'compression', 1.1, {}), content, { fileName }, files);
  return { error: error?.message, stored: write.mock.calls.length - 1 };
}

test('a ZIP of too many files is refused before any is stored', async () => {
  expect(await unpack(zipOf(names(1001)))).toEqual({ error: expect.stringMatching(/limit of 1000 files/), stored: 0 });
});

test('a tar archive of too many files is refused before any is stored', async () => {
  const archive = await packTar(names(1001).map((name) => ({ header: { name, size: 1 }, body: 'x' })));
  const refused = { error: expect.stringMatching(/limit of 1000 files/), stored: 0 };
  expect(await unpack(gzipSync(archive), 'a.tgz')).toEqual(refused);
});

test("folders and macOS's own files do not count", async () => {
  expect(await unpack(zipOf([...names(1000), 'folder/', '__MACOSX/._0.txt']))).toEqual({ stored: 1000 });
});

test('a ZIP that declares too many bytes is refused before any file is stored', async () => {
  const refused = { error: expect.stringMatching(/limit of 100 MB/), stored: 0 };
  expect(await unpack(declaring(100_000_000, zipOf(names(2))))).toEqual(refused);
});

test('a ZIP that holds more than its directory declares fails', async () => {
  const { error } = await unpack(declaring(10, zipSync({ 'a.txt': new Uint8Array(1_000_000) })));
  expect(error).toMatch(/ZIP archive cannot be read: too many bytes/);
});

test('a workbook that declares too many bytes is refused', async () => {
  const read = node('Read', 'extractFromFile', 1, { operation: 'xlsx' });
  const { error } = await runOnFile(read, declaring(40_000_000, zipOf(names(1))));
  expect(error?.message).toMatch(/workbook inflates to more than the limit of 32 MiB/);
});
