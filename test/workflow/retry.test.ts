import { describe, expect, test } from 'vitest';
import { deliveryRetryMs, executionRetryMs } from '../../src/workflow/retry.ts';
import { deliveryRetrySchema, executionRetrySchema } from '../../src/workflow/retry-schemas.ts';

function secondsOf(next, retry) {
  const waits = [];
  for (let ms = next(retry, 0); ms !== undefined; ms = next(retry, waits.length)) waits.push(ms / 1000);
  return waits;
}

describe.each([
  ['a workflow', executionRetrySchema, executionRetryMs],
  ['a delivery', deliveryRetrySchema, deliveryRetryMs],
])('the retries of %s', (_, schema, next) => {
  test.each([
    [{ delaysSeconds: [5, 0, 60] }, [5, 0, 60]],
    [{ delaysSeconds: [] }, []],
    [{ maxRetries: 0 }, []],
    [{ maxRetries: 2 }, [60, 120]],
    [{ maxRetries: 4, delaySeconds: 1, multiplier: 3, maxDelaySeconds: 10 }, [1, 3, 9, 10]],
  ])('take %j', (retry, waits) => {
    expect(secondsOf(next, schema.parse(retry))).toEqual(waits);
  });

  test.each([{ maxRetries: 1 }, { multiplier: 2 }, { maxDelaySeconds: 5 }])('refuse a list beside %j', (field) => {
    expect(schema.safeParse({ delaysSeconds: [1], ...field }).error.message).toContain('give either');
  });
});

test('each keeps its own defaults', () => {
  expect(secondsOf(executionRetryMs, undefined)).toEqual([]);
  expect(secondsOf(executionRetryMs, {})).toEqual([60, 120, 240]);
  expect(secondsOf(executionRetryMs, executionRetrySchema.parse({ delaySeconds: 1 }))).toEqual([1, 2, 4]);
  expect(secondsOf(executionRetryMs, { maxRetries: 20 }).at(-1)).toBe(86_400);
  expect(secondsOf(deliveryRetryMs, undefined)).toEqual([60, 300, 1800, 7200, 43_200, 86_400]);
  expect(secondsOf(deliveryRetryMs, { maxRetries: 20 }).at(-1)).toBe(604_800);
});
