import { z } from 'zod';
import { writeJson } from '../../../formats/exact-json.ts';
import type { Json } from '../../../workflow/json.ts';
import {
  filterWithOrigins,
  orderOfLongNumbers,
  originAt,
  roundLongNumbers,
  withOriginsOf,
} from '../../../workflow/long-integers.ts';
import { flag, text } from '../../fields.ts';

export const summarySchema = z.object({
  aggregation: z
    .enum(['append', 'average', 'concatenate', 'count', 'countUnique', 'max', 'min', 'sum'])
    .default('count'),
  field: text().default(''),
  includeEmpty: flag()
    .default(false)
    .meta({ show: { aggregation: ['append', 'concatenate', 'count', 'countUnique'] } }),
  separateBy: z
    .enum([',', ', ', '\n', '', ' ', 'other'])
    .default(',')
    .meta({ show: { aggregation: ['concatenate'] } }),
  customSeparator: text()
    .default('')
    .meta({ show: { aggregation: ['concatenate'], separateBy: ['other'] } }),
});

export type Summary = z.infer<typeof summarySchema>;
type Values = (Json | undefined)[];

interface Aggregation {
  /** Begins the name of the result. */
  prefix: string;
  of(values: Values, summary: Summary): Json;
}

const isFilled = (value: Json | undefined): value is Json => value !== undefined && value !== null && value !== '';
const counted = (values: Values, { includeEmpty }: Summary): Values =>
  includeEmpty ? values : filterWithOrigins(values, isFilled);
const numbers = (values: Values): number[] => roundLongNumbers(values).filter((value) => typeof value === 'number');
const sum = (values: Values): number => numbers(values).reduce((total, value) => total + value, 0);

/** Compares by JavaScript's rules, so text, and with it ISO dates, has a largest value too. */
function extreme(values: Values, beats: (a: number, b: number) => boolean): Json {
  let best = -1;
  for (const [index, value] of values.entries()) {
    if (!isFilled(value)) continue;
    const order = orderOfLongNumbers(value, values[best], originAt(values, index), originAt(values, best));
    if (best < 0 || (order === undefined ? beats(value as number, values[best] as number) : beats(order, 0)))
      best = index;
  }
  return values[best] ?? null;
}

export const AGGREGATIONS: Record<Summary['aggregation'], Aggregation> = {
  append: {
    prefix: 'appended',
    of(values, summary) {
      const kept = counted(values, summary);
      return withOriginsOf(
        kept,
        kept.map((value) => value ?? null),
      );
    },
  },
  average: {
    prefix: 'average',
    of(values) {
      const count = numbers(values).length;
      return count === 0 ? null : sum(values) / count;
    },
  },
  concatenate: {
    prefix: 'concatenated',
    of: (values, summary) =>
      counted(values, summary)
        .map((value) => (typeof value === 'object' ? writeJson(value) : String(value)))
        .join(summary.separateBy === 'other' ? summary.customSeparator : summary.separateBy),
  },
  count: { prefix: 'count', of: (values, summary) => counted(values, summary).length },
  countUnique: {
    prefix: 'unique_count',
    // n8n counts every object and list as distinct. Here two items may share a reference, so each object is replaced by
    // a new one.
    of: (values, summary) =>
      new Set(counted(values, summary).map((value) => (value && typeof value === 'object' ? {} : value))).size,
  },
  max: { prefix: 'max', of: (values) => extreme(values, (a, b) => a > b) },
  min: { prefix: 'min', of: (values) => extreme(values, (a, b) => a < b) },
  sum: { prefix: 'sum', of: sum },
};
