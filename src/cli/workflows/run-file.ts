import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CommandError } from '../command-error.ts';
import { findFiles } from '../files.ts';
import { importAll } from '../import/import.ts';
import { Instance } from '../instance.ts';
import { warn } from '../output.ts';
import { loadExtensions } from '../project/extensions.ts';
import { freePort, HOST } from '../start/port.ts';
import { serve } from '../start/serve.ts';
import { readExport } from './read-export.ts';

/** Publishes a file's workflow on an instance that lasts as long as `work`, so that it runs as it would deployed. */
export async function withFileImported(
  file: string,
  needs: string[],
  work: (instance: Instance, workflowId: string) => Promise<void>,
): Promise<void> {
  const [main, ...others] = (await Promise.all(findFiles([file, ...needs]).map(readExport))).flat();
  if (main?.kind !== 'workflow') {
    throw new CommandError(`${file}: ${main?.kind === 'unreadable' ? main.message : 'It holds no workflow.'}`);
  }
  await loadExtensions();
  const storage = mkdtempSync(join(tmpdir(), 'weir-run-'));
  process.on('exit', () => rmSync(storage, { recursive: true, force: true, maxRetries: 5 }));
  const [port, key] = [await freePort(0), randomBytes(32).toString('hex')];
  const keys = { WEIR_ADMIN_KEY: key, WEIR_ENCRYPTION_KEY: key };
  const stop = await serve({ port, storage, keys, showsLog: false });
  try {
    const instance = new Instance(new URL(`http://${HOST}:${port}`), key);
    // Only its sub-workflows are published with it, so that no other workflow's schedule starts.
    const entries = [main, ...others].map((entry) =>
      entry.kind === 'workflow'
        ? {
            ...entry,
            definition: { ...entry.definition, active: entry === main, activeVersion: null, isArchived: false },
          }
        : entry,
    );
    const { workflows, failures } = await importAll(instance, { entries, variables: [] }, 'active');
    for (const { source, message } of failures) warn(`${source}: ${message}`);
    const [imported] = workflows;
    if (!imported || failures.length > 0) throw new CommandError('The workflow was not run.');
    await work(instance, imported.id);
  } finally {
    await stop();
  }
}
