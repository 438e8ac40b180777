import { type ReactNode, useState } from 'react';
import type { ErrorData, ResultData, TaskData } from '../../engine/results/run-data.ts';
import { StatusBadge } from '../ui/badge.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { countOf, formatDuration } from '../ui/format.ts';
import { Empty, Notice } from '../ui/states.tsx';
import { ItemViewer } from './item-viewer.tsx';
import { inputsOf, runsOf } from './runs.ts';

/** One node's input and output in an execution. Use the node as its React key. */
export function NodeRun({
  result,
  node,
  executionId,
}: {
  result: ResultData;
  node: string;
  executionId: string;
}): ReactNode {
  const runs = runsOf(result, node);
  const [chosen, setChosen] = useState<number>();
  const index = chosen ?? runs.length - 1;
  const run = runs[index];
  if (!run) return <Empty title={`${node} did not run`}>No item reached it in this execution.</Empty>;
  return (
    <section className="node-run" aria-label={`Node ${node}`}>
      <header className="row">
        <h2>{node}</h2>
        <StatusBadge status={run.executionStatus} />
        {runs.length > 1 && (
          <label className="row muted">
            Run
            <input
              type="number"
              min={1}
              max={runs.length}
              defaultValue={index + 1}
              onChange={({ target }) => runs[target.valueAsNumber - 1] && setChosen(target.valueAsNumber - 1)}
            />
            of {runs.length}
          </label>
        )}
        {run.data && <span className="muted numeric">{formatDuration(run.executionTime)}</span>}
      </header>
      <RunNotes run={run} />
      <div className="node-run-data card">
        {run.source.length > 0 && (
          <ItemViewer title="Input" branches={inputsOf(result, run)} executionId={executionId} />
        )}
        <ItemViewer
          title="Output"
          branches={Object.values(run.data ?? {})[0] ?? []}
          executionId={executionId}
          whenEmpty={run.data ? undefined : 'No output'}
        />
      </div>
    </section>
  );
}

/** A run's error, warnings and log. */
export function RunNotes({ run: { error, warnings = [], logs = [] } }: { run: TaskData }): ReactNode {
  return (
    <>
      {error && (
        <Notice tone="bad">
          <strong>{error.message}</strong>
          <p>{[error.description, placeOf(error)].filter(Boolean).join(' ')}</p>
        </Notice>
      )}
      {warnings.length > 0 && (
        <Notice tone="warn">
          {[...new Set(warnings)].map((warning) => (
            <p key={warning}>{warning}</p>
          ))}
        </Notice>
      )}
      {logs.length > 0 && (
        <details>
          <summary>Log: {countOf(logs.length, 'line')}</summary>
          <CodeBlock label="Log" text={logs.join('\n')} />
        </details>
      )}
    </>
  );
}

function placeOf({ context: { parameter, itemIndex }, httpCode }: ErrorData): string {
  const parts = [
    parameter && `field ${parameter}`,
    itemIndex !== undefined && `item ${itemIndex}`,
    httpCode && `status ${httpCode}`,
  ];
  return parts.some(Boolean) ? `(${parts.filter(Boolean).join(', ')})` : '';
}
