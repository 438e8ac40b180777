// A call to a Durable Object copies its arguments, and a copy has no origins. So they travel in a field of their own.
import { asObject, type Json, type JsonObject } from './json.ts';
import { isHolder, isLongInteger, mayHoldLongNumbers, originAt, setOrigin } from './long-integers.ts';

/**
 * The field to add to a copy of `fields`, if a long integer among them came as a number. By name, it has one letter for
 * each long integer, in order: `n` for a number and `t` for text.
 */
export function packOrigins(fields: object): { longIntegerOrigins?: JsonObject } {
  if (!mayHoldLongNumbers()) return {};
  const packed = Object.entries(fields)
    .map(([name, value]) => [name, lettersOf(value)] as const)
    .filter(([, letters]) => letters.includes('n'));
  return packed.length > 0 ? { longIntegerOrigins: Object.fromEntries(packed) } : {};
}

/** Takes that field out, and gives the other fields their origins back. */
export function unpackOrigins({ longIntegerOrigins, ...fields }: JsonObject): JsonObject {
  for (const [name, letters] of Object.entries<Json>(asObject(longIntegerOrigins))) {
    let at = 0;
    for (const place of placesIn(fields[name])) setOrigin(...place, String(letters)[at++] === 'n' ? 'number' : 'text');
  }
  return fields;
}

function lettersOf(value: unknown): string {
  return Array.from(placesIn(value), (place) => (originAt(...place) === 'number' ? 'n' : 't')).join('');
}

function* placesIn(value: unknown): Generator<[holder: object, key: string]> {
  if (!isHolder(value)) return;
  for (const [key, part] of Object.entries(value)) {
    if (isLongInteger(part)) yield [value, key];
    else yield* placesIn(part);
  }
}
