import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { HEARTBEAT_MS, KeepAlive } from '../../src/store/keep-alive.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function setUp() {
  const setAlarm = vi.fn();
  const keepAlive = new KeepAlive({ storage: { setAlarm }, waitUntil: (work) => work.catch(() => {}) });
  const begin = () => {
    const work = Promise.withResolvers<void>();
    keepAlive.until(work.promise);
    return work;
  };
  return { setAlarm, begin };
}

test('short work sets no alarm and leaves no timer, however often it comes', async () => {
  const { setAlarm, begin } = setUp();
  for (let round = 0; round < 3; round++) {
    const work = begin();
    await vi.advanceTimersByTimeAsync(HEARTBEAT_MS - 1);
    work.resolve();
    await vi.advanceTimersByTimeAsync(0);
    expect(vi.getTimerCount()).toBe(0);
  }
  expect(setAlarm).not.toHaveBeenCalled();
});

test('overlapping work shares one heartbeat, until the last of it has ended or failed', async () => {
  const { setAlarm, begin } = setUp();
  const [first, second] = [begin(), begin()];
  await vi.advanceTimersByTimeAsync(HEARTBEAT_MS);
  first.resolve();
  await vi.advanceTimersByTimeAsync(2 * HEARTBEAT_MS);
  expect(setAlarm).toHaveBeenCalledTimes(3);
  second.reject(new Error('failed'));
  await vi.advanceTimersByTimeAsync(0);
  expect(vi.getTimerCount()).toBe(0);
});
