import { EXECUTIONS_PER_LANE, type Lease, OUTBOX_LANE, type Report } from '../../../src/coordinator/protocol.ts';
import { clock, now, sleep } from './clock.ts';
import { ignoreFault, withRetry } from './faults.ts';
import { drainOutbox } from './outbox.ts';
import { type Step, stepsOf } from './workload.ts';
import { type World, workflowOf } from './world.ts';

const RENEW_EVERY_MS = 10_000;

interface Lane {
  workflowId: string;
  /** None for the gateway. */
  number?: number;
  attempts: number;
  isDead: boolean;
  frozenUntil: number;
}

/**
 * Runners that follow the protocol and nothing more. Unlike real ones they never stop by themselves when their lease
 * has run out, so that the coordinator alone must keep a returning one from doing harm.
 */
export class Runners {
  readonly #world: World;
  readonly #steps = new Map<string, Step[]>();
  readonly lanes = new Map<string, Lane>();

  constructor(world: World) {
    this.#world = world;
    world.onWake = ({ workflowId, lane: number }) => {
      if (number === OUTBOX_LANE) return void drainOutbox(world, workflowId).catch(ignoreFault);
      const name = `${workflowId}/${number}`;
      if (this.lanes.get(name)?.isDead !== false) this.lanes.set(name, newLane(workflowId, number));
      void this.#exchange(this.lanes.get(name) as Lane, []).catch(ignoreFault);
    };
  }

  runInGateway(lease: Lease) {
    void this.#run(newLane(workflowOf(lease.executionId)), lease);
  }

  ranAhead(executionId: string) {
    this.#steps.set(executionId, ['yield', ...stepsOf(this.#world.chance, 0)]);
  }

  async #exchange(lane: Lane, reports: Report[], { leaving = 0 } = {}) {
    if (lane.frozenUntil > clock.elapsed) await sleep(lane.frozenUntil - clock.elapsed);
    if (lane.isDead) return false;
    const { workflowId, number, attempts } = lane;
    const claim = number === undefined ? undefined : { lane: number, room: EXECUTIONS_PER_LANE - attempts + leaving };
    const { held, leases } = await this.#world.faults.call(() => this.#world.exchange(workflowId, { reports, claim }));
    for (const lease of leases) void this.#run(lane, lease);
    return held[0];
  }

  async #run(lane: Lane, lease: Lease) {
    lane.attempts++;
    await this.#attempt(lane, lease).catch(ignoreFault);
    lane.attempts--;
  }

  async #attempt(lane: Lane, lease: Lease) {
    const { chance } = this.#world;
    const { executionId, token, links, state: saved, notBefore = 0 } = lease;
    const steps = this.#steps.get(executionId) ?? stepsOf(chance, links.depth ?? 0);
    this.#steps.set(executionId, steps);
    const work = async (ms: number) => {
      for (let left = ms; left > 0; left -= RENEW_EVERY_MS) {
        await sleep(Math.min(left, RENEW_EVERY_MS));
        const renewal: Report = { executionId, token, next: { type: 'continue' } };
        if (left > RENEW_EVERY_MS && (await this.#exchange(lane, [renewal]).catch(ignoreFault)) === false) return false;
      }
      return true;
    };
    if (!(await work(notBefore - now()))) return;
    for (let done = Number(saved?.cursor ?? 0), checkpoint = 1; !lane.isDead; checkpoint++) {
      const step = steps[done++];
      if (step === 'kill') lane.isDead = true;
      if (step === 'callback') void this.#callBack(lease, done);
      if (!(await work(chance.between(0, step === 'slowCall' ? 25_000 : 300)))) return;
      const next = this.#nextAfter(step, `${executionId} ${done}`);
      const state = { journal: saved?.journal ?? '', cursor: String(done) };
      const report = { executionId, token, state, checkpoint, advanced: true, next };
      const leaving = next.type === 'continue' ? 0 : 1;
      if (!(await withRetry(() => this.#exchange(lane, [report], { leaving }))) || leaving) return;
    }
  }

  #nextAfter(step: Step, slot: string): Report['next'] {
    const { chance, hosts } = this.#world;
    const until = now() + chance.oneOf([0, 200, 3000, 3000, 100_000, 30 * 86_400_000]);
    const waitFor = (wait: object) => ({ type: 'wait', wait: { node: 'Wait', reason: step, ...wait } }) as const;
    if (step === 'success' || step === 'error') return { type: 'end', ending: { status: step } };
    if (step === 'timer' || step === 'retry') return waitFor({ until, beforeRetry: step === 'retry' });
    if (step === 'child')
      return waitFor({ child: { request: chance.oneOf([...hosts.keys()]), awaited: chance.happens(0.8) } });
    if (step !== 'callback') return { type: step === 'yield' ? 'yield' : 'continue' };
    return waitFor({ callback: { kind: 'webhook', slot, details: {} }, until: chance.oneOf([undefined, until]) });
  }

  /** The callback may come before the execution has begun to wait for it. */
  async #callBack({ executionId }: Lease, done: number) {
    const world = this.#world;
    const slot = `${executionId} ${done}`;
    const resumption = JSON.stringify({ by: 'callback', slot });
    const request = { executionId, slot, fingerprint: slot, resumption, keepAfter: [null, 'Wait'] };
    await sleep(world.chance.oneOf([0, 2000]));
    await withRetry(() => world.faults.call(() => world.host(workflowOf(executionId)).object.callback(request)));
  }
}

function newLane(workflowId: string, number?: number): Lane {
  return { workflowId, number, attempts: 0, isDead: false, frozenUntil: 0 };
}
