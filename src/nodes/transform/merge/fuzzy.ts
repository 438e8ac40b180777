import type { Json } from '../../../workflow/json.ts';
import { fingerprint, isEqual } from '../equality.ts';

type Value = Json | undefined;

/** How values are matched. Values that are equal share a bucket, so only those in one bucket need comparing. */
export interface Comparator {
  equal(a: Value, b: Value): boolean;
  bucketOf(value: Value): string;
}

const EXACT: Comparator = { equal: isEqual, bucketOf: fingerprint };

/** `zeroIsBlank`: Compare Datasets also takes 0 for null, from version 2. */
export function comparatorOf(fuzzy: boolean, zeroIsBlank: boolean): Comparator {
  if (!fuzzy) return EXACT;
  const isZero = (value: Value): boolean => zeroIsBlank && (value === 0 || value === '0');
  const standsFor = (a: Value, b: Value): boolean => (a === null && isZero(b)) || convertsTo(a, b);
  return {
    equal: (a, b) => isEqual(a, b) || (isBlank(a) && isBlank(b)) || standsFor(a, b) || standsFor(b, a),
    bucketOf: (value) => (zeroIsBlank && fuzzyBucket(value) === '0' ? '' : fuzzyBucket(value)),
  };
}

function isBlank(value: Value): boolean {
  return value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0);
}

function convertsTo(value: Value, other: Value): boolean {
  if (typeof value === 'boolean') {
    const digit = Number(value);
    return (
      other === digit || other === String(digit) || (typeof other === 'string' && other.toLowerCase() === String(value))
    );
  }
  if (typeof other !== 'string') return false;
  if (typeof value === 'number') return String(value) === other;
  return typeof value === 'object' && value !== null && isEqual(value, structureIn(other));
}

function fuzzyBucket(value: Value): string {
  const meant = typeof value === 'string' ? (structureIn(value) ?? value) : value;
  if (isBlank(meant)) return '';
  if (typeof meant === 'object') return fingerprint(meant);
  const text = String(meant);
  return /^(true|false)$/i.test(text) ? String(Number(text.length === 'true'.length)) : text;
}

function structureIn(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? (JSON.parse(text) as Json) : undefined;
  } catch {
    return undefined;
  }
}
