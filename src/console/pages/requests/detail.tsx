import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { AnswerOf } from '../../../client/types.ts';
import { api, at } from '../../api/client.ts';
import { useAction, useApi, usePublicUrl } from '../../api/queries.ts';
import type { WholeRequest } from '../../api/shapes.ts';
import { useWorkflowName } from '../../api/workflows.ts';
import { Button, CopyButton } from '../../ui/button.tsx';
import { Facts } from '../../ui/facts.tsx';
import { countOf } from '../../ui/format.ts';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { RequestBody } from './body.tsx';
import { BODY_FILE, curlOf, isInline } from './curl.ts';
import { OUTCOME_TONES, OutcomeBadge } from './outcome.tsx';

export function RequestDetail({ id }: { id: string }): ReactNode {
  return <Loaded query={useApi<WholeRequest>(at`/requests/${id}`)}>{(request) => <Detail request={request} />}</Loaded>;
}

function Detail({ request }: { request: WholeRequest }): ReactNode {
  const { id, method, path, query, outcome, workflowId, executionId, replayOf, count, bodyBytes } = request;
  const origin = usePublicUrl();
  const nameOf = useWorkflowName();
  const replay = useAction(() => api<AnswerOf<'POST /requests/:id/replay'>>('POST', at`/requests/${id}/replay`));
  return (
    <>
      <h2>
        {method} {path}
      </h2>
      <div className="row">
        {bodyBytes !== null && (
          <Button icon={RotateCw} busy={replay.isPending} onClick={() => replay.mutate()}>
            Replay
          </Button>
        )}
        <CopyButton text={() => curlOf(request, origin)}>Copy as curl</CopyButton>
        {!!bodyBytes && !isInline(request) && (
          <span className="hint">The command reads the body from {BODY_FILE}.</span>
        )}
      </div>
      {replay.data && (
        <Notice tone="info">
          {replay.data.outcome === 'accepted' ? (
            <Link href={at`/executions/${replay.data.executionId}`}>The replay started an execution.</Link>
          ) : (
            replay.data.reason
          )}
        </Notice>
      )}
      {outcome !== 'accepted' && <Notice tone={OUTCOME_TONES[outcome]}>{request.reason}</Notice>}
      <Facts
        entries={[
          ['Outcome', <OutcomeBadge key="outcome" outcome={outcome} />],
          ['Answered', request.status],
          ['Received', <Time key="time" at={request.receivedAt} />],
          ['Stands for', count > 1 && countOf(count, 'request')],
          ['Workflow', workflowId && <Link href={at`/workflows/${workflowId}`}>{nameOf(workflowId)}</Link>],
          [
            'Execution',
            executionId && (
              <Link className="mono" href={at`/executions/${executionId}`}>
                {executionId}
              </Link>
            ),
          ],
          [
            'Replay of',
            replayOf && (
              <Link className="mono" href={at`/requests/${replayOf}`}>
                {replayOf}
              </Link>
            ),
          ],
          ['Delivery id', request.deliveryId && <code>{request.deliveryId}</code>],
        ]}
      />
      <RequestBody request={request} />
      {query && (
        <>
          <h3>Query</h3>
          <Facts layout="code" entries={[...new URLSearchParams(query)]} />
        </>
      )}
      <h3>Headers</h3>
      <Facts layout="code" entries={Object.entries(request.headers)} />
    </>
  );
}
