import type { RowOf } from '../../../client/types.ts';
import { useAll } from '../../api/queries.ts';
import { formatNumber } from '../../ui/format.ts';

/** Each poll queries every workflow's coordinator. */
const EVERY_MS = 15_000;
const WORDS = { running: 'running', backlog: 'queued', waiting: 'waiting' };

type Status = RowOf<'GET /status'>;

/** What a workflow has under way, in words. */
export function useLoads(): (workflowId: string) => string {
  const { data } = useAll<Status>('/status', { refetchInterval: EVERY_MS });
  const loads = new Map(data?.map(({ workflowId, load }) => [workflowId, load]));
  return (workflowId) => {
    const load = loads.get(workflowId);
    if (!load) return load === null ? 'No answer' : '';
    const busy = (Object.keys(WORDS) as (keyof typeof WORDS)[]).filter((state) => load[state] > 0);
    return busy.map((state) => `${formatNumber(load[state])} ${WORDS[state]}`).join(', ') || 'Idle';
  };
}
