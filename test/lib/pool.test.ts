import { expect, test } from 'vitest';
import { mapConcurrently } from '../../src/lib/pool.ts';
import { sleep } from '../../src/lib/time.ts';

test('the pool reaches its concurrency, never passes it, and keeps the order', async () => {
  let [running, peak] = [0, 0];
  const double = async (number) => {
    peak = Math.max(peak, ++running);
    await sleep(number);
    running--;
    return 2 * number;
  };
  expect(await mapConcurrently([9, 1, 5, 2, 7, 3], double, { concurrency: 3 })).toEqual([18, 2, 10, 4, 14, 6]);
  expect(peak).toBe(3);
});

test('a failure rejects the whole', async () => {
  await expect(mapConcurrently([1, 2], () => Promise.reject(new Error('refused')))).rejects.toThrow('refused');
});
