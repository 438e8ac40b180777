import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface BuiltFile {
  path: string;
  contents: Uint8Array;
}

/** Writes atomically, for a concurrent start, and skips unchanged content, so that wrangler's watcher does not fire. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) return;
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, content);
  renameSync(partial, path);
}

/** Removes all other files from the folder, since a deploy uploads everything in it. */
export function replaceFolder(folder: string, files: BuiltFile[]): void {
  mkdirSync(folder, { recursive: true });
  for (const { path, contents } of files) writeWhole(path, contents);
  const kept = new Set(files.map(({ path }) => path));
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile() && !kept.has(path) && !/\.(partial|stamp)$/.test(path)) rmSync(path, { force: true });
  }
}
