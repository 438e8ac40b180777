// npm run bench -- [WORKLOAD...] [--runs 3] [--n8n FOLDER] [--without-n8n]
import { parseArgs } from 'node:util';
import type { Client } from '../test/support/client.ts';
import { launch } from '../test/support/instance.ts';
import { startFloor } from './floor.ts';
import { median, prepare, type Round } from './load.ts';
import { startN8n } from './n8n.ts';
import { WORKLOADS, type Workload } from './workloads.ts';

const WARM_UP_MS = 8000;
const ONE_AT_A_TIME = { count: 50, width: 1 };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '3' }, n8n: { type: 'string' }, 'without-n8n': { type: 'boolean' } },
});
const workloads = Object.entries<Workload>(WORKLOADS).filter(
  ([name]) => positionals.length === 0 || positionals.includes(name),
);
if (workloads.length < positionals.length) throw new Error(`The workloads are ${Object.keys(WORKLOADS).join(', ')}.`);

type Size = { count: number; width: number };

/** Each server warms up for the same time. By count, the faster would be measured before its code is compiled. */
async function medianOf(round: (size: Size) => Promise<Round>, size: Size): Promise<Round> {
  for (const warmAt = Date.now() + WARM_UP_MS; Date.now() < warmAt; )
    await round({ ...size, count: Math.ceil(size.count / 4) });
  const rounds: Round[] = [];
  while (rounds.length < Number(flags.runs)) rounds.push(await round(size));
  return {
    perSecond: median(rounds.map(({ perSecond }) => perSecond)),
    medianMs: median(rounds.map(({ medianMs }) => medianMs)),
  };
}

/** The servers take turns, so that each has the machine to itself. */
async function measure(server: Client & { stop(): Promise<void> }): Promise<Map<string, number>> {
  const figures = new Map<string, number>();
  const note = (measured: string, figure: number): void => {
    figures.set(measured, figure);
    console.error(`${server.url} ${measured}: ${figure.toFixed(1)}`);
  };
  for (const [name, workload] of workloads) {
    const { round, close } = await prepare(server, workload);
    note(`${name}, executions a second`, (await medianOf(round, workload)).perSecond);
    if (name === 'reply') note('reply, ms for a single request', (await medianOf(round, ONE_AT_A_TIME)).medianMs);
    await close();
  }
  await server.stop();
  return figures;
}

const weir = await measure(await launch());
const floor = await startFloor();
const bare = (await medianOf(floor.round, WORKLOADS.reply)).perSecond;
await floor.stop();
const n8n = flags['without-n8n'] ? undefined : await measure(await startN8n(flags.n8n));

const row = (measured: string, own: number, other = Number.NaN): string =>
  `| ${measured} | ${own.toFixed(1)} | ${other.toFixed(1)} | ${(own / other).toFixed(2)} |`;
console.log('| Measure | Weir | n8n | Ratio |\n|---|---|---|---|');
for (const [measured, figure] of weir) console.log(row(measured, figure, n8n?.get(measured)));
const reply = weir.get('reply, executions a second');
if (reply) console.log(row('reply, against a bare Worker with two commits', reply, bare));
process.exit(0);
