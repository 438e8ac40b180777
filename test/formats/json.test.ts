import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError, LimitError } from '../../src/formats/format-error.ts';
import { parseJson, parseJsonLines } from '../../src/formats/json.ts';

const seeded = { seed: 3, numRuns: 400 };

test('an integer beyond 2^53 keeps its digits, and every other number stays a number', () => {
  const text =
    '[9007199254740992, 9007199254740993, -12345678901234567890, 12345678901234567890.5, 1e300, 0.12345678901234567890]';
  expect(parseJson(text)).toEqual([
    2 ** 53,
    '9007199254740993',
    '-12345678901234567890',
    Number('12345678901234567890.5'),
    1e300,
    Number('0.12345678901234567890'),
  ]);
  expect(parseJson('12345678901234567890')).toBe('12345678901234567890');
});

test('digits and brackets inside strings are left alone', () => {
  const value = { 'a\\': 'x", 12345678901234567890', b: '['.repeat(300) };
  expect(parseJson(JSON.stringify(value))).toEqual(value);
});

test.each(['{12345678901234567890: 1}', '[012345678901234567890]', '[1-12345678901234567890]'])(
  '%s stays invalid',
  (text) => {
    expect(() => parseJson(text)).toThrow(FormatError);
  },
);

test('the error names the position in the text as it was sent', () => {
  expect(() => parseJson('{"a":12345678901234567890 "b":1}')).toThrow(/position 26/);
});

test('256 levels are read, and 257 are refused by the name of the limit', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  expect(JSON.stringify(parseJson(nested(256)))).toBe(nested(256));
  expect(() => parseJson(nested(257))).toThrow(LimitError);
  expect(() => parseJson('{"a":'.repeat(1e6))).toThrow(/256 levels/);
});

test('more objects than would fit in memory are refused before they are parsed, also one on each line', () => {
  const empties = (count, between) => Array(count).fill('{}').join(between);
  expect(parseJson(`[${empties(1_199_999, ',')}]`)).toHaveLength(1_199_999);
  expect(() => parseJson(`[${empties(1_200_000, ',')}]`)).toThrow(/limit of 2400000/);
  expect(() => parseJsonLines(empties(1_200_001, '\n'))).toThrow(LimitError);
  expect(parseJson(JSON.stringify(empties(1_200_001, ',')))).toBeTypeOf('string');
});

test('JSON lines skip empty lines, and an error names its line', () => {
  expect(parseJsonLines('{"a":1}\r\n\r\n[2]\n')).toEqual([{ a: 1 }, [2]]);
  expect(() => parseJsonLines('1\n\n{')).toThrow(/^Line 3: /);
});

test('a large integer keeps its digits beside any other value', () => {
  const large = fc.bigInt({ min: 2n ** 53n + 1n, max: 10n ** 30n });
  const safe = fc.json().filter((text) => !/[:,[]-?\d{16,}[,\]}]|^-?\d{16,}$/.test(text));
  const property = fc.property(safe, large, (text, id) => {
    expect(parseJson(`[${text},${id},{"a":-${id}}]`)).toEqual([JSON.parse(text), `${id}`, { a: `-${id}` }]);
  });
  fc.assert(property, seeded);
});

test('it accepts exactly the texts that JSON.parse accepts', () => {
  const token = fc.constantFrom(...'[]{},:"\\-+.e0 1', '12345678901234567890', '"a"');
  const accepts = (parse, text) => {
    try {
      return parse(text) !== undefined;
    } catch {
      return false;
    }
  };
  const property = fc.property(fc.array(token, { maxLength: 7 }), (tokens) => {
    expect(accepts(parseJson, tokens.join(''))).toBe(accepts(JSON.parse, tokens.join('')));
  });
  fc.assert(property, { ...seeded, numRuns: 5000 });
});
