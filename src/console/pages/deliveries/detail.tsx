import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { AnswerOf } from '../../../client/types.ts';
import { api, at } from '../../api/client.ts';
import { LIVE_MS, useAction, useApi } from '../../api/queries.ts';
import type { DeliveryAttempt } from '../../api/shapes.ts';
import { BodyView } from '../../data/body-view.tsx';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { CodeBlock } from '../../ui/code-block.tsx';
import { Facts } from '../../ui/facts.tsx';
import { formatDuration } from '../../ui/format.ts';
import { Loaded } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { DeliveryBadge } from './delivery.tsx';

export function DeliveryDetail({ receiverId, id }: { receiverId: string; id: string }): ReactNode {
  const path = at`/webhooks/${receiverId}/deliveries/${id}`;
  const query = useApi<AnswerOf<'GET /webhooks/:id/deliveries/:deliveryId'>>(path, {
    refetchInterval: ({ state }) => (state.data?.status === 'pending' || state.data?.status === 'gathering') && LIVE_MS,
  });
  const redeliver = useAction(() => api('POST', `${path}/redeliver`));
  return (
    <Loaded query={query}>
      {({ type, status, createdAt, nextAttemptAt, executionId, attempts, body }) => (
        <>
          <h2>{type}</h2>
          <div className="row">
            <Button icon={RotateCw} busy={redeliver.isPending} onClick={() => redeliver.mutate()}>
              Redeliver
            </Button>
          </div>
          <Facts
            entries={[
              ['Status', <DeliveryBadge key="status" status={status} />],
              ['Created', <Time key="time" at={createdAt} />],
              ['Next attempt', nextAttemptAt && <Time at={nextAttemptAt} />],
              ['Id', <code key="id">{id}</code>],
              [
                'Execution',
                executionId && (
                  <Link className="mono" href={at`/executions/${executionId}`}>
                    {executionId}
                  </Link>
                ),
              ],
            ]}
          />
          <h3>Attempts</h3>
          {attempts.length === 0 ? (
            <p className="muted">None yet.</p>
          ) : (
            <ol className="attempts stack" aria-label="Attempts">
              {attempts.toReversed().map((attempt) => (
                <Attempt key={attempt.at} {...attempt} />
              ))}
            </ol>
          )}
          <BodyView text={body} absence="It has no body." />
        </>
      )}
    </Loaded>
  );
}

function Attempt({ at: time, success, status, durationMs, error, responseStart }: DeliveryAttempt): ReactNode {
  return (
    <li>
      <div className="row">
        <Badge tone={success ? 'good' : 'bad'}>{status ?? 'No answer'}</Badge>
        <Time at={time} />
        <span className="muted">{formatDuration(durationMs)}</span>
      </div>
      {error && <p className="field-error">{error}</p>}
      {responseStart && <CodeBlock label={`Answer at ${time}`} text={responseStart} />}
    </li>
  );
}
