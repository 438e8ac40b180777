import { DURATION_BOUNDS_MS, type Totals } from '../../coordinator/history/totals.ts';
import type { Workload } from '../../coordinator/rules/workload.ts';
import { FINAL_STATUSES } from '../../workflow/execution.ts';
import type { Family, Sample } from './exposition.ts';
import type { WorkflowWorkload } from './workloads.ts';

export function workflowMetrics(workloads: WorkflowWorkload[], now: number): Family[] {
  const ofRows = (name: string, help: string, read: (workflow: WorkflowWorkload) => Sample): Family => ({
    name,
    type: 'gauge',
    help,
    samples: workloads.map((workflow) => labelled(workflow, read(workflow))),
  });
  const family = (
    name: string,
    type: Family['type'],
    help: string,
    read: (workload: Workload) => number | Sample[],
  ): Family => ({
    name,
    type,
    help,
    samples: workloads.flatMap((workflow) => {
      const found = workflow.workload ? read(workflow.workload) : [];
      return (Array.isArray(found) ? found : [{ labels: {}, value: found }]).map((each) => labelled(workflow, each));
    }),
  });
  return [
    // Only this metric has the name as a label, so that renaming a workflow breaks no counter.
    ofRows('weir_workflow_info', "A workflow's name.", ({ row }) => ({ labels: { name: row.name }, value: 1 })),
    ofRows('weir_workflow_paused', 'Whether it is paused.', ({ row }) => flag(row.paused)),
    ofRows('weir_workflow_up', 'Whether its coordinator answered.', ({ workload }) => flag(workload !== undefined)),
    family('weir_events_accepted_total', 'counter', 'Events that were stored to be run.', ({ accepted }) => accepted),
    family('weir_executions_total', 'counter', 'Executions that have ended.', ({ totals }) =>
      FINAL_STATUSES.map((status) => ({ labels: { status }, value: totals.ended[status] ?? 0 })),
    ),
    family('weir_execution_duration_seconds', 'histogram', 'From start to end, waits included.', ({ totals }) =>
      histogramOf(totals),
    ),
    family('weir_backlog', 'gauge', 'Executions that have not begun, or want to go on.', ({ backlog }) =>
      Object.entries(backlog).map(([state, value]) => ({ labels: { state }, value })),
    ),
    family('weir_oldest_queued_age_seconds', 'gauge', 'The longest wait for a turn to run.', ({ oldestQueuedAt }) =>
      secondsSince(oldestQueuedAt, now),
    ),
    family('weir_running', 'gauge', 'Executions under a lease.', ({ running }) => running),
    family('weir_waiting', 'gauge', 'Executions that wait for a time, a call or a child.', ({ waiting }) => waiting),
    family('weir_unarchived', 'gauge', 'Ended executions that the history lacks.', ({ unarchived }) => unarchived),
    family('weir_coordinator_bytes', 'gauge', "The size of the coordinator's storage.", (each) => each.storedBytes),
  ];
}

export function secondsSince(time: number | null, now: number): number {
  return Math.max(0, now - (time ?? now)) / 1000;
}

export function flag(isSet: boolean): Sample {
  return { labels: {}, value: Number(isSet) };
}

function labelled({ row }: WorkflowWorkload, sample: Sample): Sample {
  return { ...sample, labels: { workflow_id: row.id, ...sample.labels } };
}

function histogramOf({ durations, durationMs }: Totals): Sample[] {
  let count = 0;
  const buckets = durations.map((inBucket, index) => {
    const bound = DURATION_BOUNDS_MS[index];
    count += inBucket;
    return { suffix: '_bucket', labels: { le: bound ? String(bound / 1000) : '+Inf' }, value: count };
  });
  return [
    ...buckets,
    { suffix: '_sum', labels: {}, value: durationMs / 1000 },
    { suffix: '_count', labels: {}, value: count },
  ];
}
