import { z } from 'zod';
import { isoTime } from '../../lib/time.ts';
import { isPausedByRestore } from '../../store/backup/restore-state.ts';
import { pageQuery, paginate } from '../paging.ts';
import { route } from '../route.ts';
import { readWorkloads, type WorkflowWorkload } from './workloads.ts';

const load = z.object({
  backlog: z.int().describe('Queued, throttled and gathering together.'),
  queued: z.int().describe('Waiting for a slot or a runner.'),
  throttled: z.int(),
  gathering: z.int().describe('In a debounce or a batch.'),
  oldestQueuedAt: z.string().nullable(),
  running: z.int(),
  waiting: z.int().describe('For a time, a call or a child.'),
  unarchived: z.int().describe('Ended, and not yet in the history.'),
  errands: z.int(),
  lanes: z.array(z.object({ lane: z.int().nullable().describe('Null for gateways.'), running: z.int() })),
  storedBytes: z.int(),
});

const workflowStatus = z.object({
  workflowId: z.string(),
  name: z.string(),
  active: z.boolean(),
  paused: z.boolean(),
  load: load.nullable().describe('Null when its coordinator does not answer.'),
});

export const statusRoute = route({
  method: 'GET',
  path: '/status',
  summary: "Show each workflow's backlog and lanes as they are now",
  scope: 'metrics:read',
  query: pageQuery.extend({ workflowId: z.string().optional() }),
  answer: z.object({ pausedByRestore: z.boolean(), data: z.array(workflowStatus), nextCursor: z.string().nullable() }),
  async handle({ env, query }) {
    const page = await paginate<WorkflowWorkload, string>(query, {
      position: z.string(),
      positionOf: ({ row }) => row.id,
      read: (range) => readWorkloads(env, { ...range, id: query.workflowId }),
    });
    return { pausedByRestore: await isPausedByRestore(env), ...page, data: page.data.map(present) };
  },
});

function present({ row, workload }: WorkflowWorkload): z.infer<typeof workflowStatus> {
  const about = { workflowId: row.id, name: row.name, active: row.publishedVersionId !== null, paused: row.paused };
  if (!workload) return { ...about, load: null };
  const { backlog, oldestQueuedAt, accepted: _accepted, totals: _totals, ...rest } = workload;
  const total = backlog.queued + backlog.throttled + backlog.gathering;
  return { ...about, load: { backlog: total, ...backlog, oldestQueuedAt: isoTime(oldestQueuedAt), ...rest } };
}
