import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../lib/errors.ts';
import { CommandError } from '../command-error.ts';

export const ENTRY = 'src/index.ts';
export const BUILD_COMMAND = 'npx --no-install weir build';

/** The current folder, if `weir init` made it a project. */
export function findProject(): string | undefined {
  const config = join(process.cwd(), 'wrangler.toml');
  const isProject = existsSync(config) && /^\s*command\s*=.*\bweir build\b/m.test(readFileSync(config, 'utf8'));
  return isProject ? process.cwd() : undefined;
}

export function entryFault(error: unknown): never {
  throw new CommandError(`The project's ${ENTRY} cannot be loaded. ${messageOf(error)}`);
}
