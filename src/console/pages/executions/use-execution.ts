import type { UseQueryResult } from '@tanstack/react-query';
import { useEffect } from 'react';
import { at } from '../../api/client.ts';
import { LIVE_MS, useApi } from '../../api/queries.ts';
import type { Execution, ExecutionWithData } from '../../api/shapes.ts';
import { canStop } from './facts.ts';

const RUNNING_MS = 1000;

/**
 * An execution with its data, kept current until it ends. While it is queued or waiting, only its summary is polled.
 */
export function useExecution(id: string): UseQueryResult<ExecutionWithData> {
  const whole = useApi<ExecutionWithData>(at`/executions/${id}?includeData=true`, {
    refetchInterval: ({ state }) => state.data?.status === 'running' && RUNNING_MS,
    refetchOnWindowFocus: false,
  });
  const { data, refetch } = whole;
  const isHeld = data !== undefined && canStop(data) && data.status !== 'running';
  const summary = useApi<Execution>(isHeld ? at`/executions/${id}` : undefined, { refetchInterval: LIVE_MS });
  const hasMoved = summary.data !== undefined && statusKeyOf(summary.data) !== statusKeyOf(data);
  const movedAt = hasMoved ? summary.dataUpdatedAt : 0;
  useEffect(() => {
    if (movedAt) void refetch();
  }, [movedAt, refetch]);
  return whole;
}

function statusKeyOf(execution?: Execution): string {
  return JSON.stringify([execution?.status, execution?.hold]);
}
