import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseKeepingDigits } from '../../src/client/long-integers.ts';
import { parseJson } from '../../src/formats/json.ts';

test('only long integers outside strings become text', () => {
  const text = String.raw`[-1700000000000000001, 9007199254740991, 1700000000000000001.5, "a\" 1700000000000000001"]`;
  expect(parseKeepingDigits(text)).toEqual(['-1700000000000000001', 2 ** 53 - 1, 1.7e18, 'a" 1700000000000000001']);
});

test("it reads JSON as the Worker's parser does", () => {
  const property = fc.property(fc.json(), fc.bigInt(), (json, integer) => {
    const text = `{"a":${json},"b":[${integer}]}`;
    expect(JSON.stringify(parseKeepingDigits(text))).toBe(JSON.stringify(parseJson(text)));
  });
  fc.assert(property, { seed: 1 });
});
