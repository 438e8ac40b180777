// The promises of docs/flow-control.md, written from that page and sharing no code with the coordinator.
import { LIMITS } from '../../../src/limits.ts';
import { now } from '../world/clock.ts';
import { check, type Event, isMergeable, type Run, type Workflow } from './facts.ts';

/** Counts the events that match and have not been ended from outside, which only the coordinator can tell. */
export type CountAlive = (events: Event[], max: number) => number;

export const isLeased = (run?: Run) => run?.state === 'leased' && run.leaseUntil > now();

export function checkFirstStart(event: Event, startsAt: number, byGateway: boolean, countAlive: CountAlive) {
  const { workflow, admission, name } = event;
  const { flow, paused } = workflow.config;
  if (admission.mode === 'manual') return;
  check(!paused, 'nothing starts while paused', name);

  const limit = limitOf(workflow);
  const rivals = rivalsOf(event);
  const holdsSlot = ({ run }: Event) =>
    run && run.state !== 'ended' && (run.state !== 'waiting' || (run.keepsSlot && flow.concurrency?.ordered));
  check(countAlive(rivals.filter(holdsSlot), limit) < limit, 'the concurrency limit is never passed', name);

  const isAhead = (other: Event) =>
    !other.run &&
    !isMergeable(other) &&
    other.throttleKey === event.throttleKey &&
    priorityOf(other) >= priorityOf(event) &&
    workflow.events.indexOf(other) < workflow.events.indexOf(event);
  // The gateway runs its own event at once, while an older one with a slot may still await its runner.
  if (!byGateway || limit === 1) check(countAlive(rivals.filter(isAhead), 1) === 0, 'a key keeps its order', name);

  if (flow.singleton && !event.skipsSingleton) {
    const isTwin = (other: Event) =>
      other.admission.mode !== 'manual' &&
      other.admission.keys.singleton === admission.keys.singleton &&
      !other.skipsSingleton &&
      other.run?.event === other &&
      other.run.state !== 'ended';
    check(countAlive(workflow.events.filter(isTwin), 1) === 0, 'a singleton runs alone', name);
  }
  if (flow.throttle && event.throttleKey !== undefined) {
    const { limit, burst, periodSeconds } = flow.throttle;
    const starts = timesOf(workflow.starts, event.throttleKey);
    const inPeriod = starts.filter((at) => at > startsAt - periodSeconds * 1000 + 0.01);
    check(inPeriod.length < Math.max(limit, burst), 'the throttle is never passed', name);
    starts.push(startsAt);
  }
}

/** Running executions finish even if a change makes them too many, so this holds from one change to the next. */
export function checkRunning({ event, era }: Run, countAlive: CountAlive) {
  const { workflow } = event;
  if (event.admission.mode === 'manual' || era !== workflow.era) return;
  const limit = limitOf(workflow);
  const running = rivalsOf(event).filter(({ run }) => isLeased(run));
  check(countAlive(running, limit) < limit, 'the concurrency limit is never passed after a wait', event.name);
  const overAll = Math.max(limit, LIMITS.runningOverAllKeys);
  const all = workflow.events.filter(
    (other) =>
      other !== event && other.admission.mode !== 'manual' && other.run?.event === other && isLeased(other.run),
  );
  check(countAlive(all, overAll) < overAll, 'the limit over all keys is never passed', event.name);
}

export function checkRate(workflow: Workflow, key: string, wasAccepted: boolean) {
  const { rateLimit } = workflow.config.flow;
  if (!rateLimit) return check(wasAccepted, 'only a rate limit refuses', key);
  const times = timesOf(workflow.acceptances, key);
  const hasCapacity = times.filter((at) => at > now() - rateLimit.periodSeconds * 1000).length < rateLimit.limit;
  if (wasAccepted) check(hasCapacity, 'the rate limit is never passed', key);
  else if (workflow.era === 0) check(!hasCapacity, 'the rate limit is reached before it refuses', key);
  if (wasAccepted) times.push(now());
}

function rivalsOf(event: Event) {
  const slotOf = ({ admission: { mode, links }, slotKey, workflow }: Event) => {
    const depth = workflow.config.flow.concurrency?.ordered && links?.underOrdered ? links.depth : 0;
    return mode === 'manual' ? mode : `${depth} ${slotKey}`;
  };
  const isMerged = (other: Event) => other.run && other.run.event !== other;
  return event.workflow.events.filter(
    (other) => other !== event && !isMerged(other) && slotOf(other) === slotOf(event),
  );
}

const limitOf = ({ config }: Workflow) => config.flow.concurrency?.limit ?? LIMITS.defaultConcurrency;

const priorityOf = ({ admission }: Event) => admission.keys.priority ?? 0;

function timesOf(byKey: Map<string, number[]>, key: string) {
  if (!byKey.has(key)) byKey.set(key, []);
  return byKey.get(key) as number[];
}
