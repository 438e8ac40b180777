import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { isObject } from '../../workflow/json.ts';
import { CommandError } from '../command-error.ts';
import { plainJsonIn } from '../plain-json.ts';

export const DEFAULT_DATA_FOLDER = '.weir';

type KeyName = 'WEIR_ADMIN_KEY' | 'WEIR_ENCRYPTION_KEY';

/** Each key comes from the environment, or is generated once and kept in `file`. One that was given is never written. */
export function loadKeys(file: string): { keys: Record<KeyName, string>; adminKeyNotice: string } {
  const kept = readKeysFile(file);
  const generated: Partial<Record<KeyName, string>> = {};
  const find = (name: KeyName): string => {
    const known = process.env[name] || kept[name];
    if (typeof known === 'string' && known) return known;
    generated[name] = randomBytes(32).toString('hex');
    return generated[name];
  };
  const keys = { WEIR_ADMIN_KEY: find('WEIR_ADMIN_KEY'), WEIR_ENCRYPTION_KEY: find('WEIR_ENCRYPTION_KEY') };
  if (Object.keys(generated).length > 0) {
    const text = `${JSON.stringify({ v: 1, ...kept, ...generated }, null, 2)}\n`;
    writeFileSync(`${file}.partial`, text, { mode: 0o600, flush: true });
    renameSync(`${file}.partial`, file);
  }
  const source = process.env.WEIR_ADMIN_KEY ? 'from WEIR_ADMIN_KEY' : `in ${file}`;
  return { keys, adminKeyNotice: generated.WEIR_ADMIN_KEY ?? source };
}

export function readAdminKey(file: string): string | undefined {
  const { WEIR_ADMIN_KEY: key } = readKeysFile(file);
  return typeof key === 'string' ? key : undefined;
}

function readKeysFile(file: string): Record<string, unknown> {
  if (!existsSync(file)) return {};
  const kept = plainJsonIn(readFileSync(file, 'utf8').trim());
  if (isObject(kept)) return kept;
  throw new CommandError(`${file} cannot be read as JSON. Restore it: stored credentials open only with its key.`);
}
