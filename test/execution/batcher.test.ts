import { expect, test } from 'vitest';
import { Batcher } from '../../src/execution/starting/batcher.ts';

const context = { waitUntil() {} };

test('requests that come while a call is out share the next, and each gets its own result', async () => {
  const calls = [];
  const double = async (riders) => calls.push([...riders]) && riders.map((n) => n * 2);
  const pool = new Batcher();
  const rides = [1, 2, 3, 4].map((n) => pool.add(context, 'here', n, double));
  expect(await Promise.all([...rides, pool.add(context, 'there', 5, double)])).toEqual([2, 4, 6, 8, 10]);
  expect(calls).toEqual([[1], [5], [2, 3, 4]]);
});

test('a call that fails fails all its riders and no others', async () => {
  const pool = new Batcher();
  const call = async (riders) => (riders.includes('bad') ? Promise.reject(new Error('down')) : riders);
  const outcomes = await Promise.allSettled(
    ['first', 'bad', 'beside'].map((name) => pool.add(context, 'here', name, call)),
  );
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
  expect(await pool.add(context, 'here', 'later', call)).toBe('later');
});

test('a call that never returns holds up nobody behind it', async () => {
  const pool = new Batcher();
  void pool.add(context, 'here', 'stuck', () => new Promise(() => {}));
  expect(await pool.add(context, 'here', 'next', async (riders) => riders)).toBe('next');
});

test('large riders are spread over several calls, so that none passes the size that a call may have', async () => {
  const sizes = [];
  const call = async (riders) => sizes.push(JSON.stringify(riders).length) && riders;
  const pool = new Batcher();
  const rider = { state: { journal: 'x'.repeat(400_000) } };
  await Promise.all(Array.from({ length: 60 }, () => pool.add(context, 'here', rider, call)));
  expect(2 * Math.max(...sizes)).toBeLessThan(16 * 2 ** 20);
  expect(sizes.length).toBeLessThan(10);
});
