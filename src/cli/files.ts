import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { FormatError } from '../formats/format-error.ts';
import { parseJson, parseJsonLines, withoutExcerpt } from '../formats/json.ts';
import { decodeUnambiguous } from '../formats/text.ts';
import { messageOf } from '../lib/errors.ts';
import type { Json } from '../workflow/json.ts';
import { CommandError, hasCode } from './command-error.ts';

export const STANDARD_INPUT = '-';

/** The named files, and the JSON files in and below the named folders, each once. */
export function findFiles(paths: string[]): string[] {
  const seen = new Set<string>();
  const visit = (path: string, isNamed: boolean): string[] => {
    const itself = isNamed || /\.jsonl?$/i.test(path) ? [path] : [];
    try {
      const isFolder = statSync(path).isDirectory();
      if (!isFolder && itself.length === 0) return [];
      const real = realpathSync(path);
      if (seen.has(real)) return [];
      seen.add(real);
      if (!isFolder) return itself;
      const names = readdirSync(path).filter((name) => !name.startsWith('.') && name !== 'node_modules');
      return names.sort().flatMap((name) => visit(join(path, name), false));
    } catch (error) {
      // Kept in the list, so that reading it reports the error in order with the other results.
      return hasCode(error, 'EACCES') ? [path] : itself;
    }
  };
  const files = paths.flatMap((path) => (path === STANDARD_INPUT ? [path] : visit(path, true)));
  if (files.length === 0) throw new CommandError(`There is no .json file in ${paths.join(', ')}.`);
  return files;
}

export async function readBytes(path: string): Promise<Buffer> {
  try {
    return path === STANDARD_INPUT ? await buffer(process.stdin) : readFileSync(path);
  } catch (error) {
    throw new CommandError(hasCode(error, 'ENOENT') ? `There is no file ${path}.` : messageOf(error));
  }
}

/** Reads JSON, or a list as one value on each line, in any Unicode encoding. */
export async function readJson(path: string): Promise<Json> {
  const text = decode(await readBytes(path));
  if (text === '') throw new CommandError('The file is empty.');
  try {
    return /^\{.*\}\s*[\r\n]\s*\{/.test(text) ? parseJsonLines(text) : parseJson(text);
  } catch (error) {
    throw new CommandError(withoutExcerpt(messageOf(error)));
  }
}

function decode(bytes: Buffer): string {
  try {
    // Some editors end a file with NUL or Ctrl-Z.
    return decodeUnambiguous(bytes)
      .trim()
      .replace(/[\p{Cc}\s]{1,64}$/u, '');
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new CommandError(`${error.message.split('. ')[0]}. Save the file as UTF-8.`);
  }
}
