import { expect, test } from 'vitest';
import { Batcher } from '../../src/execution/starting/batcher.ts';

const context = { waitUntil() {} };

test('requests that come while a call is in flight share the next, and each gets its own result', async () => {
  const calls = [];
  const double = async (items) => calls.push([...items]) && items.map((n) => n * 2);
  const batcher = new Batcher();
  const results = [1, 2, 3, 4].map((n) => batcher.add(context, 'here', n, double));
  expect(await Promise.all([...results, batcher.add(context, 'there', 5, double)])).toEqual([2, 4, 6, 8, 10]);
  expect(calls).toEqual([[1], [5], [2, 3, 4]]);
});

test('a call that fails fails all its items and no others', async () => {
  const batcher = new Batcher();
  const call = async (items) => (items.includes('bad') ? Promise.reject(new Error('down')) : items);
  const outcomes = await Promise.allSettled(
    ['first', 'bad', 'beside'].map((name) => batcher.add(context, 'here', name, call)),
  );
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
  expect(await batcher.add(context, 'here', 'later', call)).toBe('later');
});

test('a call that never returns holds up nobody behind it', async () => {
  const batcher = new Batcher();
  void batcher.add(context, 'here', 'stuck', () => new Promise(() => {}));
  expect(await batcher.add(context, 'here', 'next', async (items) => items)).toBe('next');
});

test('large items are spread over several calls, so that none passes the size that a call may have', async () => {
  const sizes = [];
  const call = async (items) => sizes.push(JSON.stringify(items).length) && items;
  const batcher = new Batcher();
  const item = { state: { journal: 'x'.repeat(400_000) } };
  await Promise.all(Array.from({ length: 60 }, () => batcher.add(context, 'here', item, call)));
  expect(2 * Math.max(...sizes)).toBeLessThan(16 * 2 ** 20);
  expect(sizes.length).toBeLessThan(10);
});
