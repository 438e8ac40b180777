import { describe, expect, test } from 'vitest';
import { loadSimulation, type Mutation } from './load.ts';

// CI runs a few hundred more.
const SEEDS = 50;

describe(`over ${SEEDS} seeds`, () => {
  const occurred = new Set<string>();
  const plans = new Map<string, string[]>();

  test('every accepted event ends exactly once, within every limit and in order, and the system goes idle', async () => {
    const { runSeed } = await loadSimulation();
    const explain = (query, plan) =>
      plans.has(query) || !/^(select|update|delete)/.test(query) || plans.set(query, plan());
    for (let seed = 1; seed <= SEEDS; seed++) {
      for (const name of (await runSeed(seed, explain)).occurred) occurred.add(name);
    }
    expect([...occurred]).toEqual(
      expect.arrayContaining([
        ...['success', 'error', 'crashed', 'batched', 'integrated', 'manual', 'ran ahead', 'rerun', 'missing key'],
        ...['Debounced', 'singleton', 'time limit', 'deleted', 'Stopped'],
        ...['restart a coordinator', 'freeze a runner', 'fail D1', 'give up an alarm', 'jump ahead', 'jump back'],
      ]),
    );
  }, 600_000);

  test('no query reads or sorts the backlog, except to apply changed settings', () => {
    const readsFirstRows = /^select .* from "(outdated|turns)"( order by "turns"."place")? limit \?$/;
    const regroups =
      /^update "(executions" set "(phase|line|throttle_key)" = .* where (?!"executions"."seq")|throttles" set)|^select .* from "throttles"$/;
    const readsAllOnPurpose = /^select \*|from "static_data"$/;
    const scans = [...plans].filter(
      ([query, plan]) =>
        plan.some((step) => /^SCAN (?!json_each)|TEMP B-TREE FOR ORDER/.test(step)) &&
        ![readsFirstRows, regroups, readsAllOnPurpose].some((exception) => exception.test(query)),
    );
    expect(plans.size).toBeGreaterThan(50);
    expect(scans).toEqual([]);
  });
});

test('a seed runs the same way each time', async () => {
  const { runSeed } = await loadSimulation();
  expect(await runSeed(8)).toEqual(await runSeed(8));
});

const MUTATIONS: [string, Mutation, RegExp][] = [
  [
    'a removed fencing check',
    { file: 'coordinator/rules/leases.ts', from: ' || execution.token !== report.token', to: '' },
    /only the newest lease's reports count/,
  ],
  [
    'one slot too many',
    { file: 'coordinator/flow/slots.ts', from: 'limitOf(ledger, key) - taken', to: 'limitOf(ledger, key) - taken + 1' },
    /the concurrency limit is never passed/,
  ],
  [
    'a queue that is served from its end',
    {
      file: 'coordinator/storage/table.ts',
      from: 'executions.rank, executions.seq)',
      to: 'executions.rank, sql`seq desc`)',
    },
    /a key keeps its order/,
  ],
  [
    'a timer that sets no alarm',
    { file: 'coordinator/rules/timers.ts', from: '[timer?.at, ', to: '[' },
    /nothing is stuck/,
  ],
  [
    'a shared key for events whose key found nothing',
    { file: 'coordinator/rules/admission.ts', from: 'foundNothing && DROPPING', to: 'false && DROPPING' },
    /a key that found nothing drops no event/,
  ],
  [
    'a failure that is repeated to its sender for ever',
    { file: 'coordinator/rules/reruns.ts', from: 'status >= 500', to: 'false' },
    /a sender that got 500 gets a new run/,
  ],
];

test.each(MUTATIONS)(
  'the simulation catches %s, and names the seed',
  { timeout: 600_000 },
  async (_, mutation, promise) => {
    const { runSeed } = await loadSimulation(mutation);
    const search = async () => {
      for (let seed = 1; seed <= SEEDS; seed++) await runSeed(seed);
    };
    await expect(search()).rejects.toThrow(new RegExp(`^Seed \\d+ failed.*${promise.source}`));
  },
);
