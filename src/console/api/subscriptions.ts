import { useQueries } from '@tanstack/react-query';
import { api, at } from './client.ts';
import { useAll } from './queries.ts';
import type { DeliveryStats, Subscription } from './shapes.ts';

const STATS_EVERY_MS = 15_000;

/** Every receiver of deliveries: the subscriptions, and the origins that nodes and runs send to. */
export function useReceivers(): { receivers: Subscription[] | undefined; error: Error | null; retry: () => void } {
  const lists = [useAll<Subscription>('/webhooks'), useAll<Subscription>('/webhooks?kind=direct')];
  return {
    receivers: lists.every(({ data }) => data) ? lists.flatMap(({ data = [] }) => data) : undefined,
    error: lists.find(({ error }) => error)?.error ?? null,
    retry: () => lists.map(({ refetch }) => refetch()),
  };
}

export function useDeliveryStats(receivers: Subscription[]): Map<string, DeliveryStats | undefined> {
  const queries = receivers.map(({ id }) => {
    const path = at`/webhooks/${id}/stats`;
    return { queryKey: [path], queryFn: () => api<DeliveryStats>('GET', path), refetchInterval: STATS_EVERY_MS };
  });
  const answers = useQueries({ queries });
  return new Map(receivers.map(({ id }, index) => [id, answers[index]?.data]));
}

export function receiverName({ name, url }: Subscription): string {
  return name || url;
}
