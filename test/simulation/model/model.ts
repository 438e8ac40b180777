import type { Admission, AdmissionResult, Lease, Report } from '../../../src/coordinator/protocol.ts';
import type { ExecutionRecord } from '../../../src/store/schema/history.ts';
import type { WorkflowConfig } from '../../../src/workflow/config.ts';
import { now } from '../world/clock.ts';
import { check, type Event, type Run, type Workflow } from './facts.ts';
import { type CountAlive, checkFirstStart, checkRate, checkRunning, isLeased } from './limits.ts';

const LEASE_MS = 30_000;

/** Follows the calls that coordinators have committed, and throws at the first that breaks a promise. */
export class Model {
  readonly events = new Map<string, Event>();
  readonly runs = new Map<string, Run>();
  readonly stoppedIds = new Set<string>();
  readonly #workflows = new Map<string, Workflow>();
  readonly #instanceLimit: number;
  readonly #hasEnded: (executionId: string) => boolean;

  constructor(instanceLimit: number | undefined, hasEnded: (executionId: string) => boolean) {
    this.#instanceLimit = instanceLimit ?? Number.POSITIVE_INFINITY;
    this.#hasEnded = hasEnded;
  }

  configured(config: WorkflowConfig) {
    const workflow = this.#workflows.get(config.workflowId);
    if (!workflow) {
      this.#workflows.set(config.workflowId, { config, events: [], era: 0, starts: new Map(), acceptances: new Map() });
    } else if (config.revision > workflow.config.revision) {
      const [was, is] = [workflow.config.flow, config.flow];
      if (was.throttle !== is.throttle) workflow.starts.clear();
      if (was.rateLimit !== is.rateLimit) workflow.acceptances.clear();
      for (const event of workflow.events) {
        if (!is.concurrency?.key) event.slotKey = '';
        if (!is.throttle) event.throttleKey = undefined;
      }
      Object.assign(workflow, { config, era: workflow.era + 1 });
    }
  }

  admitted(config: WorkflowConfig, admission: Admission, result: AdmissionResult) {
    const workflow = this.#workflows.get(config.workflowId) as Workflow;
    const { keys, mode } = admission;
    const name = admission.state.journal;
    const dedupeKey = admission.deduplicate?.key;
    const known = workflow.events.findLast((other) => dedupeKey && other.admission.deduplicate?.key === dedupeKey);
    const isStale = config.revision < workflow.config.revision || config.deleted;
    check(isStale === (result.outcome === 'stale'), 'exactly the stale configurations are refused', name);
    if (isStale) return;
    if (known) {
      const last = known.run?.lastReport;
      const reported = last?.type === 'end' ? last.ending.status : undefined;
      if (result.outcome === 'duplicate') {
        const mayWait = !known.admission.awaited || config.flow.singleton;
        check(mayWait || reported !== 'error', 'a sender that got 500 gets a new run', name);
        return check(result.executionId === known.answeredId, "a duplicate gets the first copy's id", name);
      }
      const hasFailed = known.admission.awaited && reported !== 'success' && this.#hasEnded(known.answeredId);
      check(hasFailed, 'a copy runs only after the run before it has failed', name);
    }
    if (mode === 'webhook') checkRate(workflow, keys.rateLimit ?? '', result.outcome === 'accepted');
    if (mode === 'webhook' && result.outcome === 'rateLimited') return;
    check(result.outcome === 'accepted', 'a new event is accepted', name);
    const event: Event = {
      name,
      workflow,
      admission,
      config,
      isRerun: known !== undefined,
      acceptedAt: now(),
      answeredId: result.executionId,
      slotKey: keys.concurrency ?? '',
      throttleKey: config.flow.throttle && mode !== 'manual' ? (keys.throttle ?? '') : undefined,
    };
    this.events.set(name, event);
    workflow.events.push(event);
    if (result.lease) this.leased({ ...result.lease, state: admission.state }, undefined);
    if (!result.tookAhead || !admission.ahead) return;
    const lease = { executionId: result.executionId, token: 1 };
    this.leased({ ...lease, state: admission.state } as Lease, undefined);
    this.reported({ ...admission.ahead.report, ...lease }, true);
  }

  leased({ executionId: id, token, state, notBefore = now(), resumption }: Lease, lane: number | undefined) {
    const events = (state?.journal.split('\n') ?? []).map((name) => this.events.get(name) as Event);
    const [event] = events;
    const run = this.runs.get(id) ?? this.#firstStart(id, events, notBefore, lane);
    check(run.state !== 'ended' && !event.workflow.config.deleted, 'what has ended never runs again', id);
    check(!isLeased(run), 'an execution has one lease at a time', id);
    check(token > run.token, 'each lease has a higher token', id);
    check(Number(state?.cursor ?? 0) === run.step, 'a run goes on from its newest checkpoint', id);
    if (run.lastReport?.type === 'wait' && !run.lastReport.wait.beforeRetry) {
      const { by, slot } = JSON.parse(resumption ?? '{}');
      const isOwn = by === 'timer' ? run.lastReport.wait.until !== undefined : slot === `${id} ${run.step}`;
      check(isOwn || by === 'child', 'a wait is ended by what it waits for', id);
    }
    if (run.state === 'leased') run.lostLeases++;
    const neighbours = event.workflow.events.filter((other) => isLeased(other.run) && other.run?.lane === lane);
    const clashing = neighbours.filter((other) => run.lostLeases > 0 || other.run?.lostLeases);
    if (lane !== undefined) check(this.#countAlive(clashing, 1) === 0, 'one that lost a lease runs alone', id);
    Object.assign(run, { token, lane, state: 'leased', leaseUntil: Math.ceil(notBefore) + LEASE_MS });
    checkRunning(run, this.#countAlive);
    const running = [...this.runs.values()].filter(isLeased).map((other) => other.event);
    const max = this.#instanceLimit;
    check(this.#countAlive(running, max + 1) <= max, "the instance's limit is never passed", id);
  }

  reported({ executionId: id, token, state, next }: Report, held: boolean) {
    const run = this.runs.get(id) as Run;
    const isCurrent = run.state === 'leased' && run.token === token;
    if (!held) return check(!isCurrent || !isLeased(run) || this.#hasEnded(id), 'a good lease is honoured', id);
    check(isCurrent, "only the newest lease's reports count", id);
    if (state && Number(state.cursor) <= run.step) return;
    if (state) Object.assign(run, { step: Number(state.cursor), lostLeases: 0, lastReport: next });
    run.leaseUntil = now() + LEASE_MS;
    run.keepsSlot = run.event.workflow.config.flow.concurrency?.ordered === true;
    run.state = ({ continue: 'leased', yield: 'yielded', wait: 'waiting', end: 'ended' } as const)[next.type];
  }

  stopped(id: string) {
    const run = this.runs.get(id);
    check(!this.stoppedIds.has(id) && run?.state !== 'ended', 'what has ended cannot be stopped', id);
    this.stoppedIds.add(id);
    if (run) run.state = 'ended';
  }

  recordedAgain(stored: ExecutionRecord, record: ExecutionRecord) {
    const isSame = record.status === stored.status && record.stoppedAt === stored.stoppedAt;
    check(record.stoppedAt === null || isSame, 'an ending never changes', record.id);
  }

  /** Expired leases and aged-out hits stay expired when the clock steps back. */
  clockWillJump(ms: number) {
    if (ms > 0) return;
    for (const run of this.runs.values()) if (!isLeased(run)) run.leaseUntil = 0;
    for (const workflow of this.#workflows.values()) {
      workflow.starts.clear();
      workflow.acceptances.clear();
      workflow.era++;
    }
  }

  #firstStart(id: string, events: Event[], startsAt: number, lane: number | undefined) {
    const [event] = events;
    const { workflow } = event;
    for (const { run, name } of events) check(!run, 'an event runs in one execution', name);
    check(!this.stoppedIds.has(id), 'what was stopped never starts', id);
    const { batch, debounce } = event.config.flow;
    if (workflow.era === 0 && event.admission.mode === 'webhook') {
      check(events.length <= (batch?.maxEvents ?? 1), 'a batch is never too large', id);
      const isDebounced = debounce && !event.isRerun && event.admission.keys.debounce !== '';
      const quietMs = isDebounced && !debounce.maxWaitSeconds ? debounce.periodSeconds * 1000 : 0;
      check(now() >= event.acceptedAt + quietMs, 'a debounced event waits out its period', id);
    }
    event.skipsSingleton = events.some(({ admission }) => admission.keys.singleton === '');
    checkFirstStart(event, startsAt, lane === undefined, this.#countAlive);
    const run: Run = {
      id,
      event,
      era: workflow.era,
      token: 0,
      state: 'yielded',
      leaseUntil: 0,
      keepsSlot: false,
      step: 0,
      lostLeases: 0,
    };
    for (const member of events) member.run = run;
    this.runs.set(id, run);
    return run;
  }

  // Asking costs time, so the coordinator is asked only when the count would be too high otherwise.
  readonly #countAlive: CountAlive = (events, max) =>
    events.length < max
      ? events.length
      : events.filter((event) => !this.#hasEnded(event.run?.id ?? event.answeredId)).length;
}
