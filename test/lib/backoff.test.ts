import fc from 'fast-check';
import { expect, test } from 'vitest';
import { backoffMs, exponentialMs, maxBackoffMs } from '../../src/lib/backoff.ts';

const policy = { firstMs: 250, maxMs: 1500 };

test('delays double up to the maximum', () => {
  expect([0, 1, 2, 3, 5000].map((retries) => exponentialMs(policy, retries))).toEqual([250, 500, 1000, 1500, 1500]);
});

test('jitter adds at most a tenth, and never passes the stated bound', () => {
  const property = fc.property(fc.nat(2000), (retries) => {
    const [plain, jittered] = [exponentialMs(policy, retries), backoffMs(policy, retries)];
    expect(jittered).toBeGreaterThanOrEqual(plain);
    expect(jittered).toBeLessThanOrEqual(Math.min(plain * 1.1 + 1, maxBackoffMs(policy)));
  });
  fc.assert(property, { seed: 1 });
});

test('delays still differ once they have reached the maximum', () => {
  expect(new Set(Array.from({ length: 50 }, () => backoffMs(policy, 20))).size).toBeGreaterThan(1);
});
