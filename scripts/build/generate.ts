import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../src/cli/built-files.ts';
import { buildSandbox } from './sandbox.ts';
import { CONSOLE_FOLDER, ROOT, whenStale } from './stale.ts';

/** Writes the `*.generated.*` files that the source imports. */
export function generate(): Promise<void> {
  return whenStale(join(ROOT, 'dist'), async () => {
    // wrangler.toml names this folder, so it must exist even for tests that need no console.
    mkdirSync(CONSOLE_FOLDER, { recursive: true });
    embedMigrations('d1', 'src/store');
    embedMigrations('coordinator', 'src/coordinator');
    embedMigrations('courier', 'src/delivery');
    await buildSandbox();
  });
}

function embedMigrations(store: string, into: string): void {
  const folder = join(ROOT, 'migrations', store);
  const migrations = readdirSync(folder)
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => ({
      name,
      statements: readFileSync(join(folder, name), 'utf8')
        .split('--> statement-breakpoint')
        .map((statement) => statement.trim()),
    }));
  writeWhole(
    join(ROOT, into, 'migrations.generated.ts'),
    `export const MIGRATIONS = ${JSON.stringify(migrations, null, 2)};\n`,
  );
}
