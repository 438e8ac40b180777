import { count } from 'drizzle-orm';
import { z } from 'zod';
import type { Env } from '../../env.ts';
import { d1, database } from '../../store/database.ts';
import { type ExecutionSummary, hasStatusIn, listHistory } from '../../store/history.ts';
import { executions } from '../../store/schema/history.ts';
import { readStepStats } from '../../store/traffic/cache.ts';
import type { StepStats } from '../../store/traffic/count.ts';
import type { ExecutionStatus } from '../../workflow/execution.ts';
import type { Figures, Overview } from '../../workflow/overview.ts';
import { route } from '../route.ts';

const MINUTE_MS = 60_000;
const RANGES = {
  '1h': { steps: 60, stepMs: MINUTE_MS },
  '24h': { steps: 48, stepMs: 30 * MINUTE_MS },
  '7d': { steps: 56, stepMs: 180 * MINUTE_MS },
};
const MAX_UNFINISHED_COUNTED = 10_000;
const MAX_FAILURES_READ = 250;

export const overviewRoute = route({
  method: 'GET',
  path: '/overview',
  summary: 'Chart the traffic, failures, latency and backlog of all workflows',
  scope: 'execution:list',
  query: z.object({ range: z.enum(['1h', '24h', '7d']).default('24h') }),
  async handle({ env, query }): Promise<Overview> {
    const now = Date.now();
    const { steps, stepMs } = RANGES[query.range];
    const since = (Math.floor(now / stepMs) - steps + 1) * stepMs;
    const starts = Array.from({ length: steps }, (_, index) => since + index * stepMs);
    const [stepStats, queued, running, waiting, [oldest], errors, crashes] = await Promise.all([
      readStepStats(env, starts, stepMs, now),
      countUnfinished(env, 'new'),
      countUnfinished(env, 'running'),
      countUnfinished(env, 'waiting'),
      listHistory(env, { statuses: ['new'], oldestFirst: true }, 1),
      // One status at a time is read in the index's order, with no sorting.
      listHistory(env, { statuses: ['error'], since }, MAX_FAILURES_READ),
      listHistory(env, { statuses: ['crashed'], since }, MAX_FAILURES_READ),
    ]);
    return {
      stepSeconds: stepMs / 1000,
      isComplete: !stepStats.includes(undefined),
      total: figuresOf(stepStats),
      series: starts.map((start, index) => ({
        at: new Date(start).toISOString(),
        ...figuresOf([stepStats[index]]),
        backlog: backlogAfter(stepStats, index),
      })),
      now: { queued, running, waiting, countedUpTo: MAX_UNFINISHED_COUNTED },
      oldestQueued: oldest
        ? { executionId: oldest.id, workflowId: oldest.workflowId, since: new Date(oldest.createdAt).toISOString() }
        : null,
      failing: failingOf([...errors, ...crashes], Math.max(errors.length, crashes.length) === MAX_FAILURES_READ),
    };
  },
});

function figuresOf(stepStats: (StepStats | undefined)[]): Figures {
  const sum = (name: 'executions' | 'failed' | 'refused'): number =>
    stepStats.reduce((total, stats) => total + (stats?.[name] ?? 0), 0);
  const durations = stepStats.flatMap((stats) => stats?.durations ?? []).sort(([a], [b]) => a - b);
  const all = durations.reduce((total, [, frequency]) => total + frequency, 0);
  const percentile = (share: number): number | null => {
    let seen = 0;
    for (const [ms, frequency] of durations) {
      seen += frequency;
      if (seen >= all * share) return ms;
    }
    return null;
  };
  return {
    executions: sum('executions'),
    failed: sum('failed'),
    refused: sum('refused'),
    p50Ms: percentile(0.5),
    p95Ms: percentile(0.95),
  };
}

function backlogAfter(stepStats: (StepStats | undefined)[], step: number): number {
  return stepStats
    .slice(0, step + 1)
    .flatMap((stats, index) => stats?.queued.filter(([steps]) => steps === null || index + steps > step) ?? [])
    .reduce((total, [, frequency]) => total + frequency, 0);
}

async function countUnfinished(env: Env, status: ExecutionStatus): Promise<number> {
  const db = await database(env);
  const some = db
    .select({ id: executions.id })
    .from(executions)
    .where(hasStatusIn([status]))
    .limit(MAX_UNFINISHED_COUNTED);
  return (await d1(db.select({ rows: count() }).from(some.as('some')).get()))?.rows ?? 0;
}

function failingOf(failures: ExecutionSummary[], mayBeMore: boolean): Overview['failing'] {
  const open = failures
    .filter(({ mode, links }) => mode !== 'manual' && !links?.retriedAs)
    .sort((a, b) => (a.id < b.id ? 1 : -1));
  return [...Map.groupBy(open, ({ workflowId }) => workflowId).values()].flatMap(({ 0: latest, length }) =>
    latest
      ? {
          workflowId: latest.workflowId,
          count: length,
          mayBeMore,
          executionId: latest.id,
          message: latest.error?.message ?? null,
        }
      : [],
  );
}
