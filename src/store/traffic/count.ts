import { idFloor } from '../../workflow/ids.ts';
import { type Database, d1 } from '../database.ts';

/** What became of the events that arrived in one step of time. */
export interface StepStats {
  v: 1;
  countedAt: number;
  /** How many rows were read for this count. */
  rows: number;
  executions: number;
  failed: number;
  unfinished: number;
  refused: number;
  /** A histogram of the time from arrival to success, in buckets of two significant digits. */
  durations: [ms: number, count: number][];
  /** How many steps after their arrival the executions left the queue; null for those still queued. */
  queued: [steps: number | null, count: number][];
}

interface Group {
  listed: number;
  status: string;
  ms: number | null;
  steps: number | null;
  count: number;
}

const EXECUTIONS = `
  SELECT listed, status, round(avg(ms)) AS ms, steps, count(*) AS count
  FROM (
    SELECT listed, status,
      iif(status = 'success', max(stopped_at - created_at, 0), NULL) AS ms,
      CAST((coalesce(started_at, stopped_at) - ?3) / ?4 AS integer) AS steps
    FROM executions WHERE id >= ?1 AND id < ?2
  )
  GROUP BY listed, status, length(ms), substr(ms, 1, 2), steps`;

const REQUESTS = `
  SELECT count(*) AS rows, total(iif(outcome IN ('refused', 'unparsable'), count, 0)) AS refused
  FROM requests WHERE id >= ?1 AND id < ?2`;

/** Reads each step's rows once, by the range of their ids. */
export async function countSteps(db: Database, starts: number[], stepMs: number, now: number): Promise<StepStats[]> {
  const client = db.$client;
  const statements = starts.flatMap((start) => {
    const ids = [idFloor(start), idFloor(start + stepMs)];
    return [client.prepare(EXECUTIONS).bind(...ids, start, stepMs), client.prepare(REQUESTS).bind(...ids)];
  });
  const answers = await d1(client.batch(statements));
  return starts.map((_, index) => {
    const all = answers[index * 2]?.results as Group[];
    const { rows, refused } = (answers[index * 2 + 1]?.results[0] ?? {}) as { rows: number; refused: number };
    const groups = all.filter(({ listed }) => listed);
    const having = (...statuses: string[]): number => sumOf(groups.filter(({ status }) => statuses.includes(status)));
    const late = groups.filter(({ steps }) => steps === null || steps > 0);
    return {
      v: 1,
      countedAt: now,
      rows: rows + sumOf(all),
      executions: sumOf(groups),
      failed: having('error', 'crashed'),
      unfinished: having('new', 'running', 'waiting'),
      refused,
      durations: groups.flatMap(({ ms, count }) => (ms === null ? [] : [[ms, count]])),
      queued: [...Map.groupBy(late, ({ steps }) => steps)].map(([steps, same]) => [steps, sumOf(same)]),
    };
  });
}

function sumOf(groups: Group[]): number {
  return groups.reduce((sum, { count }) => sum + count, 0);
}
