import fc from 'fast-check';
import { expect, test } from 'vitest';
import { piecesOfText } from '../../../src/nodes/apps/long-text.ts';

test('a text is cut into pieces that fit, hold whole characters and make it up again', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom('a', '🙂', '\n'), size: 'medium' }),
      fc.integer({ min: 2, max: 30 }),
      (whole, max) => {
        const pieces = piecesOfText(whole, max);
        expect(pieces.join('')).toBe(whole);
        expect(pieces.filter((piece) => piece === '' || piece.length > max || !piece.isWellFormed())).toEqual([]);
      },
    ),
    { seed: 9 },
  );
});

test('a piece ends with a line that ends near its limit', () => {
  expect(piecesOfText(`${'a'.repeat(17)}\nbbbbb\nc`, 20)).toEqual([`${'a'.repeat(17)}\n`, 'bbbbb\nc']);
});
