import { keepPreviousData, type UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import { withQuery } from './client.ts';
import { LIVE_MS, useApi } from './queries.ts';
import type { Page } from './shapes.ts';

const PAGE_SIZE = 50;

export interface Paged<T> {
  query: UseQueryResult<Page<T>>;
  number: number;
  /** Only the first page can be live. */
  isLive: boolean;
  setLive(isLive: boolean): void;
  newer?: () => void;
  older?: () => void;
}

/** Reads a log one page at a time, so that its length does not matter. `isPaused` suspends polling. */
export function usePaged<T>(path: string, isPaused = false): Paged<T> {
  const [position, setPosition] = useState({ path, cursors: [] as string[] });
  const [wantsLive, setLive] = useState(true);
  if (position.path !== path) setPosition({ path, cursors: [] });
  const cursors = position.path === path ? position.cursors : [];
  const isLive = wantsLive && !isPaused && cursors.length === 0;
  const query = useApi<Page<T>>(withQuery(path, { limit: PAGE_SIZE, cursor: cursors.at(-1) }), {
    refetchInterval: isLive && LIVE_MS,
    refetchOnWindowFocus: isLive,
    placeholderData: keepPreviousData,
  });
  const next = query.isPlaceholderData ? undefined : query.data?.nextCursor;
  return {
    query,
    number: cursors.length + 1,
    isLive,
    setLive(live) {
      setLive(live);
      if (live) setPosition({ path, cursors: [] });
    },
    newer: cursors.length > 0 ? () => setPosition({ path, cursors: cursors.slice(0, -1) }) : undefined,
    older: next ? () => setPosition({ path, cursors: [...cursors, next] }) : undefined,
  };
}
