import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { messageOf } from '../../lib/errors.ts';
import { CommandError } from '../command-error.ts';

const SQLITE_BUSY = 5;

export interface DataFolder {
  path: string;
  keysFile: string;
  /** Where the Durable Objects, D1 and R2 keep their files. */
  storage: string;
  isNew: boolean;
}

/** Locks the folder until this process ends. Two runtimes on one folder would each run every execution. */
export function holdDataFolder(path: string): DataFolder {
  const holder = join(path, 'pid');
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    // Node has no file locks, but SQLite takes one, and the system lifts it however the process ends.
    const lock = new DatabaseSync(join(path, 'lock'));
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    process.on('exit', () => lock.close());
    writeFileSync(holder, String(process.pid));
  } catch (error) {
    if (!(error instanceof Error && 'errcode' in error && error.errcode === SQLITE_BUSY)) {
      throw new CommandError(
        `The data folder ${path} cannot be used (${messageOf(error)}). Choose another with --data.`,
      );
    }
    const who = existsSync(holder) ? ` (process ${readFileSync(holder, 'utf8')})` : '';
    throw new CommandError(
      `The data folder ${path} is held by another Weir${who}. Stop it, or choose another with --data.`,
    );
  }
  const storage = join(path, 'storage-v1');
  return { path, keysFile: join(path, 'keys.json'), storage, isNew: !existsSync(storage) };
}
