import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeferredCallers } from '../../src/limiter/deferred-callers.ts';
import { describeDestination } from '../../src/limiter/describe.ts';
import { type AcquireResult, type Caller, serve } from '../../src/limiter/queue.ts';
import { limitsSchema } from '../../src/limiter/settings.ts';
import {
  configure,
  hold,
  newLimiterState,
  PERMIT_MS,
  release,
  renew,
  repeatsThrottled,
} from '../../src/limiter/state.ts';

const START = 1_800_000_000_000;

function limiterWith(limits: object) {
  const state = newLimiterState();
  configure(state, limitsSchema.parse(limits));
  let permits = 0;
  /** What a caller that arrives alone is told at once; undefined if it is to wait in the queue. */
  const ask = (ms: number) => {
    let told: AcquireResult | undefined;
    const caller = { permit: `p${permits++}`, arrivedAt: START + ms, answer: (given: AcquireResult) => (told = given) };
    serve(state, [caller], START + ms, () => 0.5);
    return told as (AcquireResult & { permit: string; until: number }) | undefined;
  };
  return { state, ask };
}

/** Plays a burst of callers against a limiter on a clock of its own. */
function play({ limits = {}, callers = 0, callMs = (_index: number): number => 0, heldMs = 0, wakesArrive = true }) {
  const { state } = limiterWith(limits);
  if (heldMs) hold(state, heldMs, START);
  const queue: Caller[] = [];
  const calls: { from: number; to: number }[] = [];
  const events: { at: number; run: () => void }[] = [];
  const at = (time: number, run: () => void) =>
    events.splice(events.findLastIndex((e) => e.at <= time) + 1, 0, { at: time, run });
  let [now, asked, timer] = [START, 0, 0];
  const deferred = new DeferredCallers();
  const waits = new Map<string, number>();
  const arrive = (id: string, until: number) => {
    if (waits.get(id) !== until) return;
    waits.delete(id);
    deferred.arrived(id);
    queue.push({ permit: `p${asked++}`, arrivedAt: now, answer: (result) => answer(id, result) });
  };
  const defer = (id: string, until: number) => {
    waits.set(id, until);
    at(until, () => arrive(id, until));
  };
  const answer = (id: string, result: AcquireResult) => {
    deferred.answered(id, result);
    if (result.verdict === 'later') defer(id, result.until);
    if (result.verdict !== 'go') return;
    const to = now + callMs(calls.length);
    calls.push({ from: now - START, to: to - START });
    at(to, () => release(state, result.permit, { kind: 'answered' }, now));
  };
  for (let index = 0; index < callers; index++) defer(`e${index}`, START);
  for (let event = events.shift(); event; event = events.shift()) {
    now = event.at;
    event.run();
    const next = serve(state, queue, now, () => (asked * 0.618) % 1);
    const woken = wakesArrive ? deferred.wakeEarly(state, queue.length, now) : [];
    for (const [id, until] of woken) at(now + 20, () => arrive(id, until));
    if (next && next !== timer) at(next, () => undefined);
    timer = next ?? 0;
  }
  const maxOverlap = (overlaps: (call: (typeof calls)[0], time: number) => boolean) =>
    Math.max(...calls.map(({ from }) => calls.filter((call) => overlaps(call, from)).length));
  return {
    calls,
    asksEach: asked / callers,
    endMs: Math.max(...calls.map(({ to }) => to)),
    maxAtOnce: maxOverlap(({ from, to }, time) => from <= time && time < to),
    maxWithin: (ms: number) => maxOverlap(({ from }, time) => time <= from && from < time + ms),
  };
}

test('every caller is served, and no limit is ever passed', () => {
  const setting = fc.record({
    concurrency: fc.integer({ min: 1, max: 12 }),
    limit: fc.integer({ min: 1, max: 40 }),
    periodSeconds: fc.constantFrom(0.2, 1, 60),
    callers: fc.integer({ min: 1, max: 80 }),
    times: fc.array(fc.integer({ min: 1, max: 8000 }), { minLength: 1 }),
  });
  fc.assert(
    fc.property(setting, ({ concurrency, limit, periodSeconds, callers, times }) => {
      const limits = { concurrency, rate: { limit, periodSeconds } };
      const run = play({ limits, callers, callMs: (index) => times[index % times.length] });
      expect(run.calls).toHaveLength(callers);
      expect(run.maxAtOnce).toBeLessThanOrEqual(concurrency);
      expect(run.maxWithin(periodSeconds * 1000)).toBeLessThanOrEqual(limit);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each([20, 300, 5000])('with calls of %i ms a concurrency limit stays reached, and callers ask seldom', (ms) => {
  const run = play({ limits: { concurrency: 5 }, callers: 500, callMs: () => ms });
  expect(run.maxAtOnce).toBe(5);
  expect((500 * ms) / 5 / run.endMs).toBeGreaterThan(0.9);
  expect(run.asksEach).toBeLessThan(8);
});

test.each([
  [10, 1],
  [100, 60],
])('a rate of %i in %i s stays reached, and callers ask seldom', (limit, periodSeconds) => {
  const run = play({ limits: { rate: { limit, periodSeconds } }, callers: 500, callMs: () => 30 });
  expect(run.maxWithin(periodSeconds * 1000)).toBe(limit);
  expect(((500 / limit - 1) * periodSeconds * 1000) / run.endMs).toBeGreaterThan(0.85);
  expect(run.asksEach).toBeLessThan(3);
});

test('after a stalled call the others are woken, and return soon enough if the wakes are lost', () => {
  const stall = { limits: { concurrency: 1 }, callers: 200, callMs: (index: number) => (index === 0 ? 20_000 : 10) };
  expect(play(stall).endMs).toBeLessThan(20_000 + 200 * 10 * 1.5);
  expect(play({ ...stall, wakesArrive: false }).endMs).toBeLessThan(3.5 * 20_000);
});

test('after a Retry-After, callers return one by one', () => {
  const run = play({ callers: 300, heldMs: 30_000 });
  expect(run.calls[0].from).toBe(30_000);
  expect(run.maxWithin(100)).toBeLessThanOrEqual(20);
  expect(run.asksEach).toBe(2);
});

test("a dead holder's permit runs out, while a renewed one lasts", () => {
  const { state, ask } = limiterWith({ concurrency: 1 });
  renew(state, ask(0).permit, START + 20_000);
  expect(ask(20_000 + PERMIT_MS - 1)?.verdict).not.toBe('go');
  expect(ask(20_000 + PERMIT_MS).verdict).toBe('go');
});

test('a permit that goes unused costs none of the rate', () => {
  const { state, ask } = limiterWith({ rate: { limit: 1, periodSeconds: 60 } });
  release(state, ask(0).permit, { kind: 'unused' }, START + 2000);
  expect([ask(2000).verdict, ask(2001).verdict]).toEqual(['go', 'later']);
});

test('a breaker opens on failures in a row, lets one probe through at a time, and closes on its success', () => {
  const { state, ask } = limiterWith({ breaker: { failures: 2, cooldownSeconds: 10 } });
  const call = (ms: number, kind: 'failed' | 'answered') => release(state, ask(ms).permit, { kind }, START + ms);
  const breaker = (ms: number) => describeDestination(state, START + ms).breaker.state;
  const early = ask(0).permit;
  for (const kind of ['failed', 'answered', 'failed'] as const) call(0, kind);
  expect(breaker(0)).toBe('closed');
  call(0, 'failed');
  release(state, early, { kind: 'answered' }, START + 1);
  expect(ask(1)).toEqual({ verdict: 'later', because: 'breaker', until: START + 10_000 });
  call(10_000, 'failed');
  expect([breaker(19_999), breaker(20_000)]).toEqual(['open', 'halfOpen']);
  const probe = ask(20_000).permit;
  expect(ask(20_001)?.verdict).not.toBe('go');
  release(state, probe, { kind: 'answered' }, START + 20_002);
  expect([breaker(20_002), ask(20_002).verdict, ask(20_002).verdict]).toEqual(['closed', 'go', 'go']);
});

test('a server that answers nothing but 429 keeps no execution waiting for ever, nor for days at a time', () => {
  const { state } = limiterWith({});
  let holds = 0;
  for (; repeatsThrottled(state); holds++) hold(state, 7 * 86_400_000, Math.max(state.heldUntil, START));
  expect([holds, state.heldUntil - START]).toEqual([11, 11 * 3_600_000]);
});
