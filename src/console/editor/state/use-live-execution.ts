import { keepPreviousData, type UseQueryResult } from '@tanstack/react-query';
import { useEffect } from 'react';
import { API_ROOT, at } from '../../api/client.ts';
import { useApi } from '../../api/queries.ts';
import type { ExecutionWithData } from '../../api/shapes.ts';

const EVENTS = [
  'node.completed',
  ...['started', 'waiting', 'completed', 'failed', 'canceled'].map((end) => `execution.${end}`),
];
const GATHER_MS = 40;
/** A polling fallback for proxies that buffer the stream. */
const FALLBACK_MS = 3000;

/** An execution with its data, read again whenever its event stream says that a node has finished. */
export function useLiveExecution(id: string | undefined): UseQueryResult<ExecutionWithData> {
  const query = useApi<ExecutionWithData>(id && at`/executions/${id}?includeData=true`, {
    placeholderData: id ? keepPreviousData : undefined,
    refetchInterval: ({ state }) => state.status === 'success' && !state.data?.stoppedAt && FALLBACK_MS,
    staleTime: ({ state }) => (state.data?.stoppedAt ? 'static' : 0),
  });
  const { data, refetch } = query;
  const isLive = data !== undefined && data.id === id && !data.stoppedAt;
  useEffect(() => {
    if (!id || !isLive) return;
    const stream = new EventSource(API_ROOT + at`/executions/${id}/events`);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const readSoon = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => void refetch(), GATHER_MS);
    };
    for (const type of EVENTS) stream.addEventListener(type, readSoon);
    return () => {
      clearTimeout(timer);
      stream.close();
    };
  }, [id, isLive, refetch]);
  return query;
}
