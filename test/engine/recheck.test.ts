import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { compileRecheck, FAILED } from '../../src/engine/parameters/recheck.ts';
import { anything, number, options, text } from '../../src/nodes/fields.ts';

const schema = z.object({
  rows: z.array(z.object({ name: text().default('none'), value: anything() })).default([]),
  options: options({ size: number().default(1), kind: z.enum(['a', 'b']).optional() }),
  range: z.object({ low: number(), high: number() }).refine(({ low, high }) => low <= high),
  open: z.looseObject({}),
  either: z.union([z.string(), z.array(number())]),
});

const fill = ([a, b, c, d, e, f]) => ({
  rows: [{ name: a, value: b }, {}],
  options: { size: c },
  range: { low: d, high: 1 },
  open: { extra: e },
  either: [f],
  dropped: a,
});

test('checking only the expressions gives what checking everything gives', () => {
  const recheck = compileRecheck(schema, fill(Array(6).fill('={{ $json.x }}')));
  const first = schema.parse(fill(Array(6).fill(1)));
  const before = structuredClone(first);
  const value = fc.constantFrom(0, 0, 1, '0', '1', 2, 'x', null, undefined, {});
  const outcomes = new Set();
  const property = fc.property(fc.array(value, { minLength: 6, maxLength: 6 }), (values) => {
    const { success, data } = schema.safeParse(fill(values));
    outcomes.add(success);
    expect(recheck(first, fill(values))).toStrictEqual(success ? data : FAILED);
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
  expect(outcomes.size).toBe(2);
  expect(first).toEqual(before);
});
