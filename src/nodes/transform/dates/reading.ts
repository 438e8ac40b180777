import { DateTime, Info } from 'luxon';
import { NodeError } from '../../../workflow/errors.ts';
import { mismatch, plain, readDate } from '../conversion.ts';

export const TIME_UNITS = [
  'years',
  'quarters',
  'months',
  'weeks',
  'days',
  'hours',
  'minutes',
  'seconds',
  'milliseconds',
] as const;

/** Timestamps with fewer digits are seconds. */
const DIGITS_OF_MILLISECONDS = 12;

/** Reads whatever JavaScript takes for a number, null and empty text included, as a Unix timestamp. */
export function readTimestamp(value: unknown): DateTime | undefined {
  const number = typeof value === 'object' && value !== null ? Number.NaN : Number(value);
  if (Number.isNaN(number)) return undefined;
  const whole = Number.isInteger(number) ? number : number * 1000;
  return DateTime.fromMillis(String(whole).length < DIGITS_OF_MILLISECONDS ? whole * 1000 : whole, { zone: 'utc' });
}

/** Stricter than `readDate`: a time alone is not a date, and 30 February does not overflow into March. */
export function readText(written: string, zone: string): DateTime | undefined {
  const text = written.trim();
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  return /^\d\d:\d\d[\d:.]*$/.test(text) || (day && !DateTime.fromISO(day).isValid) ? undefined : readDate(text, zone);
}

export function validDate(date: DateTime | undefined, value: unknown, field: string): DateTime {
  if (date?.isValid) return date;
  throw new NodeError(mismatch('date', plain(value)), {
    field,
    description: 'Write it as in 2030-12-31T23:59:00Z or as a Unix timestamp, or give the format that it has.',
  });
}

export function validZone(zone: string, field: string): string {
  if (Info.normalizeZone(zone).isValid) return zone;
  throw new NodeError(`There is no time zone "${zone}".`, { field, description: 'Use a name such as Europe/Berlin.' });
}
