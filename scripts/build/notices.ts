import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';
import { writeWhole } from '../../src/cli/built-files.ts';
import { ROOT } from './stale.ts';

const RECORDS = join(ROOT, 'dist/libraries');
const LIBRARY_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;

interface Manifest {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
}

/** Records the libraries that are bundled into one part of the build. */
export function recordLibraries(part: string, { inputs }: Metafile): void {
  const folders = Object.keys(inputs).flatMap(
    (path) => LIBRARY_FOLDER.exec(path.replace(/^\(disabled\):/, ''))?.[0] ?? [],
  );
  writeWhole(join(RECORDS, `${part}.json`), JSON.stringify([...new Set(folders)].sort()));
}

export function isRecorded(part: string): boolean {
  return existsSync(join(RECORDS, `${part}.json`));
}

/** The licences of all bundled libraries, which must be distributed with their code. */
export function notices(): string {
  const folders = readdirSync(RECORDS).flatMap((name): string[] =>
    JSON.parse(readFileSync(join(RECORDS, name), 'utf8')),
  );
  const entries = [...new Set(folders.map((folder) => readNotice(join(ROOT, folder))))].sort();
  return ['This package bundles the following libraries.', ...entries].join(`\n\n${'-'.repeat(80)}\n\n`);
}

function readNotice(folder: string): string {
  const { name, version, license, author }: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /licen[cs]e|notice|copying/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  if (texts.length === 0 && !license) throw new Error(`${name} names no licence, so it cannot be bundled.`);
  const by = typeof author === 'object' ? author.name : author;
  return [`${name} ${version}${license ? ` (${license})` : ''}${by ? `, by ${by}` : ''}`, ...texts].join('\n\n');
}
