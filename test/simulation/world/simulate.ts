// The bundle's entry.
import { LIMITS } from '../../../src/limits.ts';
import { checkEndings } from '../model/endings.ts';
import { check } from '../model/facts.ts';
import { clock, runUntil, setTimeout } from './clock.ts';
import { FAULT, findings } from './faults.ts';
import { change, disturb, send } from './operator.ts';
import { Runners } from './runners.ts';
import { firstConfig } from './workload.ts';
import { World } from './world.ts';

export { clock, now, runUntil } from './clock.ts';
export { admissionOf, configWith } from './workload.ts';
export { World };

/** Ten times what any seed needs. A coordinator that spins, or wakes for ever, passes it. */
const MAX_STEPS = 8000;
/** What the log may say of a simulated failure, stall or crash. */
const FROM_FAULTS = [FAULT, 'in time', 'lease.lost'];
const WORKING_TABLES = ['executions', 'outbox', 'outdated', 'callbacks'];

/** Runs one seed on up to as many workflows as there are storages, and gives the names of what occurred. */
export async function simulate(seed: number, storages: unknown[]) {
  const { runningOverAllKeys } = LIMITS;
  // A few events can then reach the limit over all keys.
  if (seed % 3 === 0) Object.assign(LIMITS, { runningOverAllKeys: 2 });
  try {
    const instanceLimit = [undefined, undefined, undefined, 1, 3][seed % 5];
    return await run(new World(seed, storages.slice(0, 1 + (seed % 2)), instanceLimit));
  } catch (cause) {
    const way = `Run it again with: npm run simulate -- --seed ${seed}`;
    throw new Error(`Seed ${seed} failed at ${clock.elapsed} ms. ${(cause as Error).message}\n${way}`, { cause });
  } finally {
    Object.assign(LIMITS, { runningOverAllKeys });
  }
}

async function run(world: World) {
  const { chance, hosts, model } = world;
  const runners = new Runners(world);
  const occurred = new Set<string>();
  let steps = 0;
  const watch = () => {
    if (findings.length > 0) throw findings[0];
    const problem = clock.logged.splice(0).find((line) => !FROM_FAULTS.some((text) => line.includes(text)));
    check(!problem, 'nothing fails but by a simulated fault', `${problem}`);
    check(++steps < MAX_STEPS, 'everything drains', `${clock.timers.length} timers are left`);
  };

  for (const id of hosts.keys()) world.configs.set(id, firstConfig(chance, id));
  world.faults.rate = chance.oneOf([0, 0.02, 0.06, 0.15]);
  const sendingMs = chance.oneOf([50, 3000, 15_000]);
  const troubleMs = sendingMs + chance.oneOf([2000, 10_000, 45_000]);
  for (let left = chance.between(4, 14); left > 0; left--) {
    setTimeout(() => void send(world, runners, `event ${left}`), chance.between(0, sendingMs));
  }
  for (let left = chance.between(0, 9); left > 0; left--) {
    setTimeout(() => occurred.add(disturb(world, runners)), chance.between(0, troubleMs));
  }
  await runUntil(troubleMs, watch);

  world.faults.rate = 0;
  for (const [id, { paused }] of world.configs) if (paused) change(world, id, { paused: false });
  // Only then is there a sweep, so that it covers up no alarm that the coordinator has failed to set.
  if (occurred.has('give up an alarm')) for (const host of hosts.values()) host.object.revive();
  await runUntil(Number.POSITIVE_INFINITY, watch);

  for (const [id, { alarmAt, storage }] of hosts) {
    check(alarmAt === null, 'an idle coordinator has no alarm', id);
    for (const table of WORKING_TABLES) {
      const [left] = storage.sql.exec(`select * from ${table} limit 1`).toArray();
      check(!left, 'nothing is stuck', `${id} has in ${table}: ${JSON.stringify(left)}`);
    }
  }
  check(
    !(world.shares.get('shares.v1') as unknown[] | undefined)?.length,
    "the instance's permits all come back",
    'capacity',
  );
  const history = [...world.history.values()];
  checkEndings([...model.events.values()], history, model.stoppedIds);
  if (
    [...model.events.values()].some(
      ({ admission, run }) => run && run.lastReport === admission.ahead?.report.next && run.lastReport,
    )
  )
    occurred.add('ran ahead');
  for (const { isRerun, admission } of model.events.values()) {
    if (isRerun) occurred.add('rerun');
    if (admission.keys.debounce === '' || admission.keys.singleton === '') occurred.add('missing key');
  }
  for (const { status, mode, error, links } of history) {
    occurred.add(status).add(mode);
    if (links?.mergedInto) occurred.add('batched');
    if (status === 'canceled')
      occurred.add(/Debounced|singleton|time limit|deleted|Stopped/.exec(error?.message ?? '')?.[0] ?? '');
  }
  return { events: model.events.size, steps, occurred: [...occurred] };
}
