// npm run bench:memory
import assert from 'node:assert/strict';
import { LIMITS } from '../src/limits.ts';
import { sleep } from '../test/support/until.ts';
import { code, set, webhook, workflow } from '../test/support/workflows.ts';
import { inspectHeap } from './meter/heap.ts';
import { startMetered } from './meter/start.ts';
import { archived } from './meter/traffic.ts';

/** What an isolate has beside the sandbox at its limit. */
const MAX_MB = (128 * 2 ** 20 - LIMITS.sandboxBytes) / 1e6;
const LARGEST = LIMITS.parsedBodyBytes;

function listOf(bytes: number, entry: (index: number) => string): Buffer {
  const entries: string[] = [];
  for (let length = 2; length < bytes - 300; )
    length += Buffer.byteLength(entries[entries.push(entry(entries.length)) - 1]) + 1;
  return Buffer.from(`[${entries.join()}]`);
}

const textOf = (bytes: number, first = ''): Buffer => Buffer.from(`["${first}${'x'.repeat(bytes - 10)}"]`);
const record = (id: number): string =>
  JSON.stringify({
    id,
    email: `user${id}@example.com`,
    total: id / 8,
    tags: ['new', 'paid'],
    note: `Order number ${id} of today`,
  });

const CASES: [title: string, body: () => Buffer, atOnce: number][] = [
  ['16 MiB, one string', () => textOf(LARGEST), 1],
  ['16 MiB, one string with a character beyond Latin-1', () => textOf(LARGEST, '€'), 1],
  ['16 MiB of records of 120 bytes', () => listOf(LARGEST, record), 1],
  ['16 MiB of `{"n":123456}`', () => listOf(LARGEST, (n) => `{"n":${n}}`), 1],
  ['16 MiB of `{"a":1}`', () => listOf(LARGEST, () => '{"a":1}'), 1],
  ['16 MiB of `{}`', () => listOf(LARGEST, () => '{}'), 1],
  ['4 at once, each as many `{}` as are allowed', () => listOf(1.5 * LIMITS.jsonContainers, () => '{}'), 4],
  ['4 at once, each 4 MiB with a character beyond Latin-1', () => textOf(LARGEST / 4, '€'), 4],
  ['3 at once, each 6 MiB with a character beyond Latin-1', () => textOf(0.375 * LARGEST, '€'), 3],
  ['4 at once, each 16 MiB of records', () => listOf(LARGEST, record), 4],
  ['24 at once, each 2 MiB of records', () => listOf(LARGEST / 8, record), 24],
];

const weir = await startMetered({ inspect: true });
const heap = await inspectHeap(weir);
const warmer = await weir.publish(workflow([webhook(), code('Code', 'return [{ day: DateTime.now().toISODate() }];')]));
await warmer.run();
console.log(`At rest, with the sandbox loaded: ${(await heap.liveMb()).toFixed(0)} MB\n`);

async function measure(responseMode: string, body: Buffer, atOnce: number) {
  const nodes = [webhook({ responseMode }), set('Count', { n: '={{ $json.body.length }}' })];
  const { id, send } = await weir.publish(workflow(nodes));
  const request = { body, headers: { 'content-type': 'application/json' } };
  let statuses: number[] | undefined;
  const sending = Promise.all(Array.from({ length: atOnce }, async () => (await send(request)).status));
  void sending.then(async (all) => {
    await archived(weir, id, all.filter((status) => status === 200).length);
    statuses = all;
  });
  let most = 0;
  for (; !statuses; await sleep(50)) {
    if ((await weir.meter()).heldWrites === 0) continue;
    most = Math.max(most, await heap.liveMb());
    await weir.meter({ holdWrites: true });
  }
  return { most, statuses };
}

await weir.meter({ holdWrites: true });
console.log('| Body | Most in use, MB | With a sender that waits | Answers |\n|---|---|---|---|');
const peaks: number[] = [];
for (const [title, make, atOnce] of CASES) {
  const runs = [await measure('onReceived', make(), atOnce), await measure('lastNode', make(), atOnce)];
  const statuses = Map.groupBy(
    runs.flatMap((run) => run.statuses),
    (status) => status,
  );
  const answers = [...statuses].map(([status, { length }]) => `${length} × ${status}`);
  peaks.push(...runs.map(({ most }) => most));
  console.log(`| ${title} | ${runs.map(({ most }) => most.toFixed(0)).join(' | ')} | ${answers.join(', ')} |`);
}
heap.close();
await weir.stop();
assert.ok(
  peaks.every((mb) => mb > 0 && mb < MAX_MB),
  'A case was not measured, or does not fit beside the sandbox.',
);
process.exit(0);
