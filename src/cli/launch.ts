#!/usr/bin/env node
// The `weir` command of the package. It runs on Node 20, and the rest needs a newer one.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';
import { MANIFEST } from './package-root.ts';
import { endWithNpm } from './start/orphans.ts';

/** The oldest Node version that Miniflare runs on. */
const OLDEST_NODE = '22.19';

/** Of the optional dependencies, npm installs the one that holds Node for this platform. */
function findPackagedNode(): string | undefined {
  const binary = process.platform === 'win32' ? 'bin/node.exe' : 'bin/node';
  const { resolve } = createRequire(import.meta.url);
  return Object.keys(MANIFEST.optionalDependencies)
    .flatMap((name) => (resolve.paths(name) ?? []).map((folder) => join(folder, name, binary)))
    .find((path) => existsSync(path));
}

function relaunch(): void {
  const node = findPackagedNode();
  if (!node) {
    console.error(
      `Weir needs Node ${OLDEST_NODE} or later. Upgrade Node, or install Weir with its optional dependencies.`,
    );
    process.exit(1);
  }
  const child = spawn(node, [import.meta.filename, ...process.argv.slice(2)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
  endWithNpm();
}

if (process.versions.node.localeCompare(OLDEST_NODE, 'en', { numeric: true }) < 0) relaunch();
else {
  // The IPC channel closes whenever the parent process ends, even after `kill -9`.
  process.on('disconnect', () => process.exit(1)).channel?.unref();
  await import('./main.ts');
}
