// npm run bench:start-up
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PACKAGE_ROOT } from '../src/cli/package-root.ts';
import { readWranglerConfig } from '../src/cli/wrangler-config.ts';
import { connect } from '../test/support/client.ts';
import { temporaryFolder } from '../test/support/instance.ts';
import { workflow } from '../test/support/workflows.ts';
import { median, postJson } from './load.ts';
import { cpuMsOfWorkerd } from './meter/cpu.ts';
import { startWorker } from './meter/miniflare.ts';
import { WORKLOADS } from './workloads.ts';

const RUNS = 9;

const classes = readWranglerConfig(PACKAGE_ROOT).durable_objects.bindings.map(({ class_name }) => class_name);
const EMPTY_WORKER = `${classes.map((name) => `export class ${name} {}`).join('\n')}
  export default { fetch: () => new Response() };`;

const storage = temporaryFolder();
const first = await startWorker({ storage });
await connect(first.origin).publish(workflow(WORKLOADS.reply.nodes('first')));
await first.miniflare.dispose();

async function cpuMsToStart(options: { entry: string; alone?: boolean }): Promise<number> {
  const { miniflare } = await startWorker({ storage, ...options });
  const used = cpuMsOfWorkerd();
  await miniflare.dispose();
  return used;
}

const runs = { empty: [] as number[], unused: [] as number[], started: [] as number[], firstWebhook: [] as number[] };
while (runs.started.length < RUNS) {
  runs.empty.push(await cpuMsToStart({ entry: EMPTY_WORKER, alone: true }));
  runs.unused.push(await cpuMsToStart({ entry: EMPTY_WORKER }));
  const weir = await startWorker({ storage });
  const started = cpuMsOfWorkerd();
  const answer = await postJson(`${weir.origin}/webhook/first`, WORKLOADS.reply.body(1));
  runs.firstWebhook.push(cpuMsOfWorkerd() - started);
  runs.started.push(started);
  assert.equal(answer.status, 200, answer.text);
  await weir.miniflare.dispose();
}
rmSync(storage, { recursive: true, force: true });

const built = join(PACKAGE_ROOT, 'dist/worker');
const modules = readdirSync(built).filter((name) => /\.(mjs|wasm|bin)$/.test(name));
const upload = Buffer.concat(modules.map((name) => readFileSync(join(built, name))));
console.log(`Start, beyond an empty Worker's: ${(median(runs.started) - median(runs.empty)).toFixed(0)} ms of CPU`);
console.log(
  `Of that, taking in modules that are never imported: ${(median(runs.unused) - median(runs.empty)).toFixed(0)} ms`,
);
console.log(`The first webhook after it: ${median(runs.firstWebhook).toFixed(0)} ms of CPU`);
console.log(
  `Upload: ${(upload.length / 2 ** 20).toFixed(1)} MiB, ${(gzipSync(upload).length / 2 ** 20).toFixed(2)} MiB gzipped`,
);
process.exit(0);
