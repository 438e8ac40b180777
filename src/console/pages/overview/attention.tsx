import { useIsFetching } from '@tanstack/react-query';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Overview } from '../../../workflow/overview.ts';
import { at } from '../../api/client.ts';
import { useAll, useApi } from '../../api/queries.ts';
import type { Destination, Execution, Page } from '../../api/shapes.ts';
import { receiverName, useDeliveryStats, useReceivers } from '../../api/subscriptions.ts';
import { useWorkflowName, useWorkflows } from '../../api/workflows.ts';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { countOf, formatDuration, formatNumber } from '../../ui/format.ts';

const SLOW_QUEUE_MS = 60_000;
const SLOWLY = { refetchInterval: 15_000 };

interface Alert {
  tone: Tone;
  badge: string;
  subject: string;
  detail?: string | null;
  href: string;
}

export function Attention({ overview }: { overview: Overview }): ReactNode {
  const alerts = [...useExecutionAlerts(overview), ...useOutgoingAlerts(), ...useWaitingAlerts()];
  const isLoading = useIsFetching({ predicate: ({ state }) => state.status === 'pending' }) > 0;
  return (
    <section className="attention card" aria-label="Needs attention">
      <h2>Needs attention</h2>
      {alerts.length === 0 && <p className="muted">{isLoading ? 'Looking…' : 'Nothing right now.'}</p>}
      {alerts.map(({ tone, badge, subject, detail, href }) => (
        <Link key={href + subject} href={href}>
          <span>
            <Badge tone={tone}>{badge}</Badge>
          </span>
          <strong className="clip">{subject}</strong>
          <span className="muted clip">{detail}</span>
          <ChevronRight aria-hidden />
        </Link>
      ))}
    </section>
  );
}

function useExecutionAlerts({ failing, oldestQueued, total }: Overview): Alert[] {
  const nameOf = useWorkflowName();
  const refusal = useApi<Page<unknown>>(total.refused > 0 ? '/requests?outcome=refused&limit=1' : undefined, SLOWLY);
  const queuedMs = oldestQueued ? Date.now() - Date.parse(oldestQueued.since) : 0;
  const late = queuedMs > SLOW_QUEUE_MS ? oldestQueued : null;
  const path = late ? at`/executions/${late.executionId}` : undefined;
  const hold = useApi<Execution>(path, SLOWLY).data?.hold;
  const alerts = failing.map(
    ({ workflowId, count, mayBeMore, executionId, message }): Alert => ({
      tone: 'bad',
      badge: `${formatNumber(count)}${mayBeMore ? '+' : ''} failed`,
      subject: nameOf(workflowId),
      detail: message,
      href: at`/executions/${executionId}`,
    }),
  );
  if (late && path) {
    const detail = `The oldest has been queued for ${formatDuration(queuedMs)}. ${hold?.message ?? ''}`;
    alerts.push({ tone: 'warn', badge: 'Backlog', subject: nameOf(late.workflowId), detail, href: path });
  }
  if (total.refused > 0) {
    const subject = `${countOf(total.refused, 'request')} refused or unparsable`;
    alerts.push({
      tone: 'warn',
      badge: 'Refused',
      subject,
      detail: 'Each says why.',
      href: `/requests?outcome=${refusal.data?.data.length === 0 ? 'unparsable' : 'refused'}`,
    });
  }
  return alerts;
}

function useOutgoingAlerts(): Alert[] {
  const { receivers = [] } = useReceivers();
  const stats = useDeliveryStats(receivers);
  const destinations = useAll<Destination>('/destinations', SLOWLY).data ?? [];
  return [
    ...receivers.flatMap((receiver): Alert[] => {
      const { id, disabledReason } = receiver;
      const failed = stats.get(id)?.failed;
      const about = {
        tone: 'bad',
        subject: receiverName(receiver),
        href: at`/deliveries/${id}?status=failed`,
      } as const;
      if (disabledReason) return [{ ...about, badge: 'Disabled', detail: disabledReason }];
      return failed
        ? [
            {
              ...about,
              badge: 'Undelivered',
              detail: `${countOf(failed, 'delivery', 'deliveries')} ran out of attempts.`,
            },
          ]
        : [];
    }),
    ...destinations
      .filter(({ breaker }) => breaker.state !== 'closed')
      .map(
        ({ id }): Alert => ({
          tone: 'bad',
          badge: 'Breaker open',
          subject: id,
          detail: 'Calls to it keep failing.',
          href: '/destinations',
        }),
      ),
  ];
}

function useWaitingAlerts(): Alert[] {
  const approvals = useApi<Page<{ title: string }>>('/approvals?limit=1', SLOWLY).data;
  const paused = (useWorkflows().data ?? []).filter(({ active, paused }) => active && paused);
  return [
    ...paused.map(
      ({ name }): Alert => ({
        tone: 'warn',
        badge: 'Paused',
        subject: name,
        detail: 'It accepts events and holds them.',
        href: '/workflows?state=Paused',
      }),
    ),
    ...(approvals?.data ?? []).map(
      ({ title }): Alert => ({
        tone: 'info',
        badge: 'Approval',
        subject: title,
        detail: approvals?.nextCursor ? 'This and others wait for a decision.' : 'It waits for a decision.',
        href: '/approvals',
      }),
    ),
  ];
}
