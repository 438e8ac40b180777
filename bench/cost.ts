// npm run bench:cost

import assert from 'node:assert/strict';
import { listen } from '../test/support/server.ts';
import { until } from '../test/support/until.ts';
import { timeRound } from './load.ts';
import { startMetered, type Usage } from './meter/start.ts';
import { lastAlarm, publishWorkload } from './meter/traffic.ts';
import { WORKLOADS } from './workloads.ts';

const TRICKLE = 3;
const BURST = 1000;
const TARGETS = { 'reply, burst': 8, 'forward, burst': 12 };

/** Dollars for a million, on the Paid plan past its included amounts. Setting an alarm is counted as a row. */
const PRICES: Usage = {
  requests: 0.3,
  objectCalls: 0.15,
  alarms: 0.15,
  objectSeconds: 1.6,
  objectRowsWritten: 1,
  objectRowsRead: 0.001,
  d1RowsWritten: 1,
  d1RowsRead: 0.001,
  queueMessages: 1.2,
  r2Writes: 4.5,
  r2Reads: 0.36,
  cpuMs: 0.02,
};

const weir = await startMetered();
const sink = await listen();

/** Every event waits until the history lists it, as behind a destination that is down. */
async function throughBacklog({ id, send, sendOne }: Awaited<ReturnType<typeof publishWorkload>>): Promise<void> {
  await weir.api('POST', `/workflows/${id}/pause`, {});
  await timeRound({ count: BURST, width: 32 }, sendOne);
  const sql = `select count(*) as listed from executions where status = 'new' and status <> 'success'`;
  await until(async () => (await weir.meter({ sql })).rows[0].listed === BURST);
  await weir.api('POST', `/workflows/${id}/resume`, {});
  await send(0).then(lastAlarm);
}

const columns = new Map<string, Usage>();
for (const name of ['reply', 'forward'] as const) {
  const published = await publishWorkload(weir, WORKLOADS[name], sink.url);
  const { send } = published;
  await send(BURST / 4).then(lastAlarm);
  const trickle = await weir.usageOf(TRICKLE, async () => {
    for (let sent = 0; sent < TRICKLE; sent++) await send(1).then(lastAlarm);
  });
  const burst = await weir.usageOf(BURST, () => send(BURST).then(lastAlarm));
  columns.set(`${name}, trickle`, trickle).set(`${name}, burst`, burst);
  if (name === 'forward') columns.set('forward, backlog', await weir.usageOf(BURST, () => throughBacklog(published)));
}
sink.close();
await weir.stop();

const row = (title: string, figureOf: (usage: Usage) => number, digits: number): string =>
  `| ${title} | ${[...columns.values()].map((usage) => figureOf(usage).toFixed(digits)).join(' | ')} |`;
const dollarsOf = (usage: Usage): number =>
  Object.entries(PRICES).reduce((sum, [name, price]) => sum + usage[name] * price, 0);
console.log(`| For each execution | ${[...columns.keys()].join(' | ')} |\n|---|${'---|'.repeat(columns.size)}`);
for (const name of Object.keys(PRICES)) console.log(row(name, (usage) => usage[name], 3));
console.log(row('Dollars for a million', dollarsOf, 2));
for (const [name, dollars] of Object.entries(TARGETS))
  assert.ok(dollarsOf(columns.get(name)) <= dollars, `${name} costs over $${dollars}.`);
process.exit(0);
