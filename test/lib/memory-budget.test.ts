import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { MemoryBudget, MemoryReservation, MemoryUnavailable, weightOf } from '../../src/lib/memory-budget.ts';
import { sleep } from '../../src/lib/time.ts';
import { LIMITS } from '../../src/limits.ts';
import { loadStateWithin, serializeStart } from '../../src/store/saved-state.ts';

const MB = 1_000_000;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function reserving(
  budget: MemoryBudget,
  bytes: number,
  timeoutMs = 1000,
  reservation = new MemoryReservation(timeoutMs, budget),
) {
  const seen = { reservation, outcome: 'waiting' as unknown };
  reservation.growTo(bytes).then(
    () => Object.assign(seen, { outcome: 'granted' }),
    (error) => Object.assign(seen, { outcome: error }),
  );
  return seen;
}

test('a sole reservation gets more than the budget, and a small body is not counted', async () => {
  const budget = new MemoryBudget(10 * MB);
  const all = [50 * MB, LIMITS.uncountedBytes, LIMITS.uncountedBytes + 1].map((bytes) => reserving(budget, bytes));
  await vi.advanceTimersByTimeAsync(2000);
  expect(all.map(({ outcome }) => outcome)).toEqual(['granted', 'granted', expect.any(MemoryUnavailable)]);
});

test('smaller ones do not overtake a large one that waits', async () => {
  const budget = new MemoryBudget(10 * MB);
  const [first, large, later] = [2 * MB, 10 * MB, MB].map((bytes) => reserving(budget, bytes));
  await vi.advanceTimersByTimeAsync(100);
  first.reservation.release();
  await vi.advanceTimersByTimeAsync(100);
  expect([large.outcome, later.outcome]).toEqual(['granted', 'waiting']);
});

test('of two bodies that outgrow the budget together, the later one releases at once', async () => {
  const budget = new MemoryBudget(10 * MB);
  const reservations = [5 * MB, 5 * MB].map((bytes) => reserving(budget, bytes).reservation);
  const grown = reservations.map((reservation) => reserving(budget, 6 * MB, 1000, reservation));
  await vi.advanceTimersByTimeAsync(100);
  expect(grown.map(({ outcome }) => outcome)).toEqual(['granted', expect.any(MemoryUnavailable)]);
});

test('a reservation is kept for as long as its holder lives, and lapses when the platform has ended it', async () => {
  const budget = new MemoryBudget(10 * MB);
  reserving(budget, 10 * MB);
  const refused = reserving(budget, MB, 60_000);
  await vi.advanceTimersByTimeAsync(61_000);
  expect(refused.outcome).toBeInstanceOf(MemoryUnavailable);
  const now = Date.now();
  vi.clearAllTimers();
  vi.setSystemTime(now);
  const next = reserving(budget, 10 * MB, 60_000);
  await vi.advanceTimersByTimeAsync(16_000);
  expect(next.outcome).toBe('granted');
});

test('a wait ends with the reason when its lease is lost', async () => {
  const budget = new MemoryBudget(MB);
  reserving(budget, MB);
  const waiting = new MemoryReservation(Number.POSITIVE_INFINITY, budget).growTo(MB, AbortSignal.abort('lost'));
  await expect(waiting).rejects.toBe('lost');
});

test('whatever comes, the budget holds, everyone who asks once is served, and nothing stays behind', async () => {
  const request = fc.record({
    comesAt: fc.nat(200),
    steps: fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 3 }),
    stayMs: fc.nat(100),
  });
  const property = fc.asyncProperty(fc.array(request, { maxLength: 8 }), async (requests) => {
    const budget = new MemoryBudget(10 * MB);
    const held = new Map<MemoryReservation, number>();
    const faults: string[] = [];
    let left = 0;
    for (const { comesAt, steps, stayMs } of requests) {
      const reservation = new MemoryReservation(Number.POSITIVE_INFINITY, budget);
      const reserve = async () => {
        for (const step of steps) {
          const bytes = (held.get(reservation) ?? 0) + step * MB;
          await reservation.growTo(bytes);
          held.set(reservation, bytes);
          if (held.size > 1 && [...held.values()].reduce((a, b) => a + b) > 10 * MB) faults.push('over the budget');
          await sleep(stayMs);
        }
      };
      void sleep(comesAt)
        .then(reserve)
        .catch(() => held.has(reservation) || faults.push('refused while it held nothing'))
        .finally(() => {
          held.delete(reservation);
          reservation.release();
          left++;
        });
    }
    await vi.advanceTimersByTimeAsync(4500);
    expect({ faults, left, timers: vi.getTimerCount() }).toEqual({ faults: [], left: requests.length, timers: 0 });
  });
  await fc.assert(property, { seed: 10, numRuns: 100 });
});

test('records count for their length, wide text for twice that, and empty objects for what they parse to', () => {
  const records = JSON.stringify(
    Array(1000).fill({ id: 123456, email: 'someone@example.com', tags: ['new', 'paid'], note: 'Order' }),
  );
  const empties = JSON.stringify(Array(10_000).fill({}));
  expect(weightOf(records)).toBe(records.length);
  expect(weightOf(`${records}€`)).toBe(2 * (records.length + 1));
  expect(3 * weightOf(empties)).toBeGreaterThan(10_000 * 32 + 2 * empties.length);
});

test('two states that prove heavier than their length take turns, and neither is refused', async () => {
  const budget = new MemoryBudget(MB);
  const journal = serializeStart({ node: 'Webhook', items: [{ json: { body: Array(60_000).fill({}) } }] });
  const loaded: MemoryReservation[] = [];
  for (const reservation of [
    new MemoryReservation(Number.POSITIVE_INFINITY, budget),
    new MemoryReservation(Number.POSITIVE_INFINITY, budget),
  ]) {
    const options = { reservation, more: 0, signal: new AbortController().signal };
    void loadStateWithin(undefined as never, { journal, cursor: null }, options).then(() => loaded.push(reservation));
  }
  await vi.advanceTimersByTimeAsync(60_000);
  expect(loaded).toHaveLength(1);
  loaded[0].release();
  await vi.advanceTimersByTimeAsync(100);
  expect(loaded).toHaveLength(2);
});

test('bodies that all prove heavier once they are read take turns in their order, and none is refused', async () => {
  const budget = new MemoryBudget(20 * MB);
  const reservations = [6, 6, 6].map((size) => reserving(budget, size * MB).reservation);
  const late = reserving(budget, 9 * MB);
  const served: number[] = [];
  const turns = reservations.map(async (reservation, index) => {
    await reservation.regrowTo(12 * MB);
    served.push(index);
    expect(late.outcome).toBe('waiting');
    await sleep(100);
    reservation.release();
  });
  await vi.advanceTimersByTimeAsync(900);
  await Promise.all(turns);
  expect([served, late.outcome]).toEqual([[0, 1, 2], 'granted']);
});
