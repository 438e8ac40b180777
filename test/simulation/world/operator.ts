// What senders, operators and faults do during a run.

import type { WorkflowConfig } from '../../../src/workflow/config.ts';
import { clock, sleep } from './clock.ts';
import { ignoreFault, withRetry } from './faults.ts';
import type { Runners } from './runners.ts';
import { admissionOf, aheadOf, changedFlow, keysOf } from './workload.ts';
import type { World } from './world.ts';

/** A sender with a `deliveryId` retries until it has an answer, and some senders repeat even then. */
export async function send(world: World, runners: Runners, name: string) {
  const { chance } = world;
  const workflowId = chance.oneOf([...world.hosts.keys()]);
  const keys = keysOf(chance);
  const mode = chance.happens(0.05) ? 'manual' : 'webhook';
  const awaited = chance.happens(0.25);
  const deduplicate = chance.happens(0.5) ? { key: name, windowSeconds: 10 * 366 * 86_400 } : undefined;
  let accepted = 0;
  const submit = async () => {
    const config = world.configs.get(workflowId) as WorkflowConfig;
    const runsAhead = awaited && chance.happens(0.5);
    const admit = () => {
      // A rerun is an event of its own to the model, so it needs a name of its own.
      const own = accepted === 0 ? name : `${name}, copy ${accepted}`;
      const ahead = runsAhead ? aheadOf(chance, own) : undefined;
      const admission = admissionOf(own, {
        mode,
        keys: keys(config),
        awaited,
        wantsLease: awaited,
        ahead,
        deduplicate,
      });
      const result = world.admit(config, admission);
      if (result.outcome === 'accepted' && deduplicate) accepted++;
      if (result.outcome === 'accepted' && result.tookAhead) runners.ranAhead(result.executionId);
      return { result, admission };
    };
    const { result, admission } = await world.faults.call(admit, { repeatable: Boolean(deduplicate) });
    if (result.outcome === 'accepted' && result.lease)
      runners.runInGateway({ ...result.lease, state: admission.state });
  };
  await (deduplicate ? withRetry(submit) : submit().catch(ignoreFault));
  if (!deduplicate || !chance.happens(awaited ? 0.8 : 0.2)) return;
  await sleep(chance.oneOf([0, 1000, 8000]));
  await Promise.all([withRetry(submit), withRetry(submit)]);
}

export function change(world: World, workflowId: string, changes: Partial<WorkflowConfig>) {
  const before = world.configs.get(workflowId) as WorkflowConfig;
  if (before.deleted) return;
  const config = { ...before, ...changes, revision: before.revision + 1 };
  world.configs.set(workflowId, config);
  void withRetry(() => world.faults.call(() => world.configure(config)));
}

/** Gives the name of what it did. */
export function disturb(world: World, runners: Runners) {
  const { chance, model } = world;
  const workflowId = chance.oneOf([...world.hosts.keys()]);
  const { flow, paused } = world.configs.get(workflowId) as WorkflowConfig;
  const lane = chance.oneOf([...runners.lanes.values()].filter(({ attempts }) => attempts > 0)) ?? {};
  const event = chance.oneOf([...model.events.values()].slice(-6));
  const disturbances: [name: string, weight: number, act: () => unknown][] = [
    ['change a limit', 6, () => change(world, workflowId, { flow: changedFlow(chance, flow) })],
    ['pause or resume', 2, () => change(world, workflowId, { paused: !paused })],
    ['delete', 1, () => chance.happens(0.4) && change(world, workflowId, { deleted: true })],
    ['stop', 3, () => event && world.faults.call(() => world.stop(event.answeredId)).catch(ignoreFault)],
    ['restart a coordinator', 6, () => world.host(workflowId).restart()],
    ['kill a runner', 2, () => Object.assign(lane, { isDead: true })],
    ['freeze a runner', 4, () => Object.assign(lane, { frozenUntil: clock.elapsed + chance.between(25_000, 50_000) })],
    ['fail D1', 2, () => Object.assign(world, { historyIsDownUntil: clock.elapsed + chance.between(1000, 40_000) })],
    ['give up an alarm', 1, () => world.host(workflowId).giveUpAlarm()],
    ['jump ahead', 2, () => world.jumpClock(chance.oneOf([1500, 31_000, 3_600_000]))],
    ['jump back', 2, () => world.jumpClock(-chance.oneOf([1500, 31_000]))],
  ];
  const [name, , act] = chance.oneOf(disturbances.flatMap((entry) => Array(entry[1]).fill(entry)));
  act();
  return name as string;
}
