// A query's key is its path, so `refresh('/workflows')` reaches every query below it.

import {
  MutationCache,
  QueryCache,
  QueryClient,
  type UseMutationResult,
  type UseQueryOptions,
  type UseQueryResult,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import { eachRow } from '../../client/paging.ts';
import type { AnswerOf } from '../../client/types.ts';
import { toast } from '../ui/toast.tsx';
import { api, WeirError, withQuery } from './client.ts';
import type { Page } from './shapes.ts';

export const SESSION = '/session';
export const LIVE_MS = 2000;

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: (error, { queryKey }) => queryKey[0] !== SESSION && noticeSignOut(error) }),
  mutationCache: new MutationCache({ onError: noticeSignOut }),
  defaultOptions: {
    // A local instance answers without any network.
    queries: { networkMode: 'always', retry: (count, error) => count < 2 && !isRefusal(error) },
    mutations: { networkMode: 'always' },
  },
});

type Options<T> = Omit<UseQueryOptions<T, Error, T, [string]>, 'queryKey' | 'queryFn'>;

/** Reads a path. Without one the query is disabled. */
export function useApi<T>(path: string | undefined, options?: Options<T>): UseQueryResult<T> {
  return useQuery({
    queryKey: [path ?? ''],
    queryFn: ({ queryKey, signal }) => api<T>('GET', queryKey[0], undefined, signal),
    enabled: path !== undefined,
    ...options,
  });
}

/** Reads every page of a short list. */
export function useAll<T>(
  path: string,
  options?: { refetchInterval?: number; staleTime?: number },
): UseQueryResult<T[]> {
  return useQuery({
    queryKey: [path, 'all'],
    async queryFn({ signal }) {
      const read = (cursor?: string) => api<Page<T>>('GET', withQuery(path, { limit: 250, cursor }), undefined, signal);
      const rows: T[] = [];
      for await (const row of eachRow(read)) rows.push(row);
      return rows;
    },
    ...options,
  });
}

export function refresh(prefix = ''): Promise<void> {
  return queryClient.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[0]).startsWith(prefix) });
}

/** A mutation, after which all active queries are refetched. An error becomes a toast, unless the caller shows it. */
export function useAction<Input = void, Output = unknown>(
  work: (input: Input) => Promise<Output>,
  { done, showsError }: { done?: (output: Output, input: Input) => void; showsError?: boolean } = {},
): UseMutationResult<Output, Error, Input> {
  return useMutation({
    mutationFn: work,
    onSuccess: done,
    onError: (error) => showsError || toast(error.message, 'bad'),
    onSettled: () => void refresh(),
  });
}

function isRefusal(error: Error): boolean {
  return error instanceof WeirError && error.status >= 400 && error.status < 500;
}

function noticeSignOut(error: Error): void {
  if (error instanceof WeirError && error.status === 401) void refresh(SESSION);
}

/** Where senders reach this instance. */
export function usePublicUrl(): string {
  return useApi<AnswerOf<'GET /session'>>(SESSION, { staleTime: Infinity }).data?.publicUrl ?? location.origin;
}
