import { beforeAll, expect, test } from 'vitest';
import { NO_COUNTS } from '../../bench/meter/counts.ts';
import { type Metered, startMetered } from '../../bench/meter/start.ts';
import { publishWorkload } from '../../bench/meter/traffic.ts';
import { WORKLOADS } from '../../bench/workloads.ts';
import { sleep, startServer } from '../support/e2e.ts';

let weir: Metered;

beforeAll(async () => {
  weir = await startMetered();
  return weir.stop;
});

const NO_R2 = { r2Writes: 0, r2Reads: 0 };

test.for([
  ['reply', { requests: 1, objectCalls: 1, objectRowsWritten: 5, d1RowsWritten: 3, queueMessages: 0, ...NO_R2 }],
  ['forward', { requests: 1, objectCalls: 5, objectRowsWritten: 9, d1RowsWritten: 3, queueMessages: 1, ...NO_R2 }],
] as const)('a lone execution of %s makes these calls and writes these rows', async ([name, expected]) => {
  const { send } = await publishWorkload(weir, WORKLOADS[name], (await startServer()).url);
  await send(1);
  // One that is held up for a second is listed while it runs, which costs more. So the cheapest of some counts.
  await expect.poll(() => weir.countsOf(() => send(1)), { timeout: 60_000 }).toMatchObject(expected);
});

test('idle workflows set no alarm, and the sweep checks them without writing', async () => {
  const quiet = () => weir.countsOf(() => sleep(1500));
  await expect.poll(quiet, { timeout: 60_000 }).toEqual(NO_COUNTS);
  const swept = await weir.countsOf(() => weir.meter({ sweep: true }));
  expect(swept).toMatchObject({ objectCalls: 2, objectRowsWritten: 0, d1RowsWritten: 0, queueMessages: 0, ...NO_R2 });
});
