import type { Json } from '../../../workflow/json.ts';
import { orderOfLongNumbers, originAt } from '../../../workflow/long-integers.ts';
import { isEqual } from '../equality.ts';

export type SortKey = (Json | undefined)[];

/**
 * n8n's order: two strings by code unit, anything else as numbers. Values that have no order compare as larger in both
 * directions, so with mixed types the result depends on the exact order of the operands.
 */
export function compareKeys(a: SortKey, b: SortKey, directions: readonly number[] = []): number {
  for (let index = 0; index < a.length; index++) {
    const left = a[index];
    const right = b[index];
    if (isEqual(left, right)) continue;
    const order = orderOfLongNumbers(left, right, originAt(a, index), originAt(b, index));
    if (order === 0) continue;
    if (order) return Math.sign(order) * (directions[index] ?? 1);
    const isLess =
      typeof left === 'string' && typeof right === 'string' ? left < right : toNumber(left) < toNumber(right);
    return (isLess ? -1 : 1) * (directions[index] ?? 1);
  }
  return 0;
}

function toNumber(value: Json | undefined): number {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? Number.NaN : Number(value);
}
