import type { FinalStatus } from '../../workflow/execution.ts';
import type { Row } from '../storage/table.ts';

/** The upper bounds of the histogram of durations. */
export const DURATION_BOUNDS_MS = [10, 50, 100, 250, 500, 1000, 2500, 10_000, 60_000, 600_000, 3_600_000];

/** Totals over all executions that have left a coordinator. They are stored with its counters, and so cost no row. */
export interface Totals {
  ended: Partial<Record<FinalStatus, number>>;
  /** The count in each bucket, not cumulative. The last bucket is for durations above all bounds. */
  durations: number[];
  durationMs: number;
}

export function addUp(before: Totals | undefined, ended: Pick<Row, 'status' | 'startedAt' | 'since'>[]): Totals {
  const totals = structuredClone(before) ?? {
    ended: {},
    durations: [...DURATION_BOUNDS_MS.map(() => 0), 0],
    durationMs: 0,
  };
  for (const { status, startedAt, since } of ended) {
    if (status) totals.ended[status] = (totals.ended[status] ?? 0) + 1;
    if (startedAt === null) continue;
    const durationMs = Math.max(0, since - startedAt);
    const bucket = DURATION_BOUNDS_MS.findLastIndex((bound) => bound < durationMs) + 1;
    totals.durations[bucket] = (totals.durations[bucket] ?? 0) + 1;
    totals.durationMs += durationMs;
  }
  return totals;
}
