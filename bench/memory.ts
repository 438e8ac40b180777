// npm run bench:memory
import { LIMITS } from '../src/limits.ts';
import { sleep } from '../test/support/until.ts';
import { code, set, webhook, workflow } from '../test/support/workflows.ts';
import { inspectHeap } from './meter/heap.ts';
import { startMetered } from './meter/start.ts';
import { archived } from './meter/traffic.ts';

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
  ['4 at once, each 16 MiB of records', () => listOf(LARGEST, record), 4],
  ['24 at once, each 2 MiB of records', () => listOf(LARGEST / 8, record), 24],
];

const weir = await startMetered({ inspect: true });
const heap = await inspectHeap(weir);
const warmer = await weir.publish(workflow([webhook(), code('Code', 'return [{ day: DateTime.now().toISODate() }];')]));
await warmer.run();
console.log(`At rest, with the sandbox loaded: ${(await heap.liveMb()).toFixed(0)} MB\n`);

await weir.meter({ holdWrites: true });
console.log('| Body | Most in use, MB | Answers |\n|---|---|---|');
for (const [title, make, atOnce] of CASES) {
  const { id, send } = await weir.publish(workflow([webhook(), set('Count', { n: '={{ $json.body.length }}' })]));
  const request = { body: make(), headers: { 'content-type': 'application/json' } };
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
  const answers = [...Map.groupBy(statuses, (status) => status)].map(([status, { length }]) => `${length} × ${status}`);
  console.log(`| ${title} | ${most.toFixed(0)} | ${answers.join(', ')} |`);
}
heap.close();
await weir.stop();
process.exit(0);
