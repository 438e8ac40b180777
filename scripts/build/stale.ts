import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../src/cli/built-files.ts';

export const ROOT = join(import.meta.dirname, '../..');
export const CONSOLE_FOLDER = join(ROOT, 'dist/console');

const SOURCE_FOLDERS = ['src', 'scripts', 'migrations'];
const SOURCE_FILES = ['wrangler.toml', 'package-lock.json'];

/** Runs a step of the build unless no source has changed since it last succeeded. */
export async function whenStale(stampFolder: string, work: () => Promise<void>): Promise<void> {
  const stamp = join(stampFolder, '.stamp');
  // Computed before the step, so that a file saved during it makes the step stale again.
  const edited = fingerprint((path) => !isGenerated(path) && !path.startsWith(join('src', 'console')));
  const current = (): string => edited + fingerprint(isGenerated);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current()) return;
  await work();
  writeWhole(stamp, current());
}

function isGenerated(path: string): boolean {
  return path.includes('.generated.');
}

function fingerprint(includes: (path: string) => boolean): string {
  const paths = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha1');
  for (const path of [...paths, ...SOURCE_FILES].filter(includes).sort()) {
    const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
    if (stats?.isFile()) hash.update(`${path} ${stats.size} ${stats.mtimeMs}\n`);
  }
  return hash.digest('hex');
}
