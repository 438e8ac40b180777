// npm run bench:overload -- [--seconds 300]
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { sleep } from '../test/support/until.ts';
import { median, postJson } from './load.ts';
import { inspectHeap } from './meter/heap.ts';
import { startMetered } from './meter/start.ts';
import { archived, publishWorkload } from './meter/traffic.ts';
import { WORKLOADS } from './workloads.ts';

const CALIBRATION = 1500;
const PERIODS = 5;
/** A sender's pool of connections. What falls due while all are busy is counted as not sent. */
const MAX_OPEN = 256;
const LEVEL_WITHIN_MB = 16;
const PROMPT_MS = 1000;

const seconds = Number(parseArgs({ options: { seconds: { type: 'string', default: '300' } } }).values.seconds);
if (!(seconds >= PERIODS)) throw new Error(`--seconds must be a number, and ${PERIODS} at least.`);

const delivered = new Set<number>();
const sink = createServer(async (request, response) => {
  delivered.add((await json(request)).id);
  response.end();
});
sink.keepAliveTimeout = 0;
await once(sink.listen(0, '127.0.0.1'), 'listening');
const sinkUrl = `http://127.0.0.1:${sink.address().port}`;
const weir = await startMetered({ inspect: true });
const heap = await inspectHeap(weir);
const bystander = await publishWorkload(weir, WORKLOADS.reply);
await bystander.send(1);

const calibration = await publishWorkload(weir, WORKLOADS.forward, sinkUrl);
await calibration.send(CALIBRATION / 3);
const calibratedAt = performance.now();
await calibration.send(CALIBRATION);
const sustainable = (CALIBRATION * 1000) / (performance.now() - calibratedAt);
console.log(`Sustainable: ${sustainable.toFixed(0)} a second. Offering twice that for ${seconds} s.\n`);
delivered.clear();

const flooded = await publishWorkload(weir, WORKLOADS.forward, sinkUrl);
const accepted: number[] = [];
const open = new Set<Promise<unknown>>();
let [offered, refused, notSent] = [0, 0, 0];

async function send(id: number): Promise<void> {
  const { status, text } = await postJson(flooded.url, WORKLOADS.forward.body(id));
  if (status === 200) accepted.push(id);
  else if (status === 503) refused++;
  else throw new Error(`An answer was neither 200 nor 503: ${status} ${text}`);
}

async function floodUntil(end: number): Promise<void> {
  for (; performance.now() < end; await sleep(5)) {
    for (; offered < ((performance.now() - startedAt) / 1000) * 2 * sustainable; offered++) {
      if (open.size >= MAX_OPEN) notSent++;
      else {
        const sending = send(offered).finally(() => open.delete(sending));
        open.add(sending);
      }
    }
  }
}

async function bystanderUntil(end: number): Promise<number[]> {
  const latencies: number[] = [];
  for (; latencies.length === 0 || performance.now() < end; await sleep(100)) {
    const before = performance.now();
    await bystander.sendOne();
    latencies.push(performance.now() - before);
  }
  return latencies;
}

console.log('| Second | Accepted | 503 | Not sent | Backlog | Live MB | Second workflow, median ms | Slowest ms |');
console.log('|---|---|---|---|---|---|---|---|');
const periods: { liveMb: number; medianMs: number }[] = [];
const startedAt = performance.now();
const flood = floodUntil(startedAt + seconds * 1000);
while (periods.length < PERIODS) {
  const second = ((periods.length + 1) * seconds) / PERIODS;
  const latencies = await bystanderUntil(startedAt + second * 1000);
  const period = { liveMb: await heap.liveMb(), medianMs: median(latencies) };
  periods.push(period);
  const counts = [accepted.length, refused, notSent, accepted.length - delivered.size];
  const figures = [second, ...counts, period.liveMb, period.medianMs, Math.max(...latencies)];
  console.log(`| ${figures.map(Math.round).join(' | ')} |`);
}

await flood;
await Promise.all(open);
const floodEndedAt = performance.now();
await archived(weir, flooded.id, accepted.length);
const lost = accepted.filter((id) => !delivered.has(id));
console.log(`\nDrained in ${((performance.now() - floodEndedAt) / 1000).toFixed(0)} s. Lost: ${lost.length}.`);
heap.close();
await weir.stop();
assert.ok(
  accepted.length > sustainable * seconds,
  'No more was accepted than can be sustained, so this was no overload.',
);
assert.deepEqual(lost, [], 'Events that were accepted never arrived.');
assert.ok(periods[PERIODS - 1].liveMb - periods[0].liveMb < LEVEL_WITHIN_MB, 'Memory grew.');
assert.ok(
  periods.every(({ medianMs }) => medianMs < PROMPT_MS),
  'The second workflow was slow.',
);
process.exit(0);
