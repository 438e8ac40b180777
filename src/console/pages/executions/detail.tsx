import { RotateCw, Square, Workflow } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useEffect, useState } from 'react';
import { Link, useLocation } from 'wouter';
import type { AnswerOf } from '../../../client/types.ts';
import { api, at } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import type { ExecutionWithData } from '../../api/shapes.ts';
import { NodeRun } from '../../data/node-run.tsx';
import { StatusBadge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Facts } from '../../ui/facts.tsx';
import { Page } from '../../ui/page.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { canRetry, canStop, MODE_TITLES, spanOf } from './facts.ts';
import { Children, childrenOf, ExecutionLink } from './relatives.tsx';
import { useExecution } from './use-execution.ts';

const loadGraph = () => import('../../graph/run-graph.tsx');
const RunGraph = lazy(loadGraph);

export function ExecutionDetail({ id }: { id: string }): ReactNode {
  // Loads the graph's code in parallel with the data. If that fails, rendering the graph reports it.
  useEffect(() => void loadGraph().catch(() => undefined), []);
  return <Loaded query={useExecution(id)}>{(execution) => <Detail execution={execution} />}</Loaded>;
}

function Detail({ execution }: { execution: ExecutionWithData }): ReactNode {
  const { id, workflowData, hold, error } = execution;
  const result = execution.data.resultData;
  const [chosen, setChosen] = useState<string>();
  const node = chosen ?? result.lastNodeExecuted;
  const isErrorShown = node !== undefined && result.error?.node?.name === node;
  return (
    <Page title={workflowData.name} about={<code>{id}</code>} actions={<Actions execution={execution} />} fills>
      <Summary execution={execution} />
      {hold && (
        <Notice tone="warn">
          <strong>{hold.message}</strong> Since <Time at={hold.since} />
          {hold.until && (
            <>
              , at most until <Time at={hold.until} />
            </>
          )}
          . {hold.callback?.kind === 'approval' && <Link href="/approvals">Decide</Link>}
        </Notice>
      )}
      <section className="run-graph card" aria-label="Graph">
        <Suspense>
          <RunGraph definition={workflowData} result={result} selected={node} onSelect={setChosen} />
        </Suspense>
      </section>
      {error && !isErrorShown && (
        <Notice tone={execution.status === 'canceled' ? 'neutral' : 'bad'}>
          {error.node && `${error.node}: `}
          {error.message}
        </Notice>
      )}
      {node !== undefined && <NodeRun key={node} result={result} node={node} executionId={id} />}
    </Page>
  );
}

function Summary({ execution }: { execution: ExecutionWithData }): ReactNode {
  const { id, status, mode, createdAt, startedAt, stoppedAt, retryOf, retriedAs, parentExecutionId } = execution;
  const children = childrenOf(execution);
  return (
    <Facts
      layout="columns"
      entries={[
        ['Status', <StatusBadge key="status" status={status} />],
        ['Started by', mode === 'webhook' ? <Link href={at`/requests/${id}`}>A request</Link> : MODE_TITLES[mode]],
        ['Arrived', <Time key="time" at={createdAt} />],
        ['Queued for', spanOf(createdAt, startedAt)],
        ['Took', spanOf(startedAt, stoppedAt)],
        ['Parent', parentExecutionId && <ExecutionLink id={parentExecutionId} />],
        ['Children', children.length > 0 && <Children ids={children} />],
        ['Retry of', retryOf && <ExecutionLink id={retryOf}>The earlier run</ExecutionLink>],
        ['Retried as', retriedAs && <ExecutionLink id={retriedAs}>The later run</ExecutionLink>],
        ...Object.entries(execution.customData),
      ]}
    />
  );
}

function Actions({ execution }: { execution: ExecutionWithData }): ReactNode {
  const { id, workflowId } = execution;
  const [, navigate] = useLocation();
  const stop = useAction(() => api('POST', at`/executions/${id}/stop`));
  const retry = useAction(
    (loadWorkflow: boolean) =>
      api<AnswerOf<'POST /executions/:id/retry'>>('POST', at`/executions/${id}/retry`, { loadWorkflow, wait: false }),
    {
      done: (started) => navigate(at`/executions/${started.id}`),
    },
  );
  return (
    <>
      {canStop(execution) && (
        <Button icon={Square} busy={stop.isPending} onClick={() => stop.mutate()}>
          Stop
        </Button>
      )}
      {canRetry(execution) && (
        <>
          <Button icon={RotateCw} busy={retry.isPending} onClick={() => retry.mutate(false)}>
            Retry
          </Button>
          <Button busy={retry.isPending} onClick={() => retry.mutate(true)}>
            Retry with current workflow
          </Button>
        </>
      )}
      <Link className="button" href={at`/workflows/${workflowId}?execution=${id}`}>
        <Workflow aria-hidden />
        Open in editor
      </Link>
    </>
  );
}
