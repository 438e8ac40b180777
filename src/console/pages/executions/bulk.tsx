import { RotateCw, Square } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { eachPage } from '../../../client/paging.ts';
import type { AnswerOf } from '../../../client/types.ts';
import { messageOf } from '../../../lib/errors.ts';
import type { ExecutionStatus } from '../../../workflow/execution.ts';
import { api, at } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import type { Execution } from '../../api/shapes.ts';
import { STATUS_LOOKS } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { FormDialog } from '../../ui/dialog.tsx';
import { countOf } from '../../ui/format.ts';
import { toast } from '../../ui/toast.tsx';
import { canRetry, canStop } from './facts.ts';

type Verb = 'retry' | 'stop';

const VERBS = {
  retry: { title: 'Retry', past: 'Retried', icon: RotateCw, applies: canRetry, statuses: ['error', 'crashed'] },
  stop: { title: 'Stop', past: 'Stopped', icon: Square, applies: canStop, statuses: ['new', 'running', 'waiting'] },
} as const;

interface Props {
  verb: Verb;
  /** With none, it acts on all that match the filters. */
  selected: Execution[];
  filters: Record<string, string>;
  onDone: () => void;
}

interface Progress {
  done: number;
  refusals: string[];
}

export function BulkButton({ verb, selected, filters, onDone }: Props): ReactNode {
  const { title, past, icon, applies } = VERBS[verb];
  const [isAsking, setAsking] = useState(false);
  const [loadWorkflow, setLoadWorkflow] = useState(false);
  const [doneSoFar, setDoneSoFar] = useState(0);
  const chosen = selected.filter(applies);
  const statuses = filters.status
    ? [filters.status as ExecutionStatus].filter((status) => applies({ status }))
    : VERBS[verb].statuses;
  const action = useAction(
    async () => {
      const options = verb === 'retry' ? { loadWorkflow } : {};
      const steps =
        selected.length > 0
          ? applyToSelected(verb, chosen, options)
          : applyToMatching(verb, { ...filters, ...options, status: statuses });
      const total: Progress = { done: 0, refusals: [] };
      for await (const { done, refusals } of steps) {
        total.done += done;
        total.refusals.push(...refusals);
        setDoneSoFar(total.done);
      }
      return total;
    },
    {
      showsError: true,
      done({ done, refusals }) {
        toast(`${past} ${countOf(done, 'execution')}.`);
        if (refusals.length > 0) toast(`${countOf(refusals.length, 'was', 'were')} left out. ${refusals[0]}`, 'bad');
        setAsking(false);
        onDone();
      },
    },
  );
  const kinds = statuses.map((status) => STATUS_LOOKS[status].title.toLowerCase()).join(' or ');
  const scope =
    selected.length > 0 ? countOf(chosen.length, 'execution') : `every ${kinds} execution that matches the filters`;
  return (
    <>
      <Button
        icon={icon}
        disabled={(selected.length > 0 ? chosen : statuses).length === 0}
        onClick={() => setAsking(true)}
      >
        {title} {selected.length > 0 ? 'selected' : 'all'}
      </Button>
      {isAsking && (
        <FormDialog
          title={`${title} ${scope}?`}
          submit={title}
          danger={verb === 'stop'}
          action={action}
          onSubmit={action.mutate}
          onClose={() => setAsking(false)}
        >
          {verb === 'stop' ? (
            <p>They end as canceled, and can be retried later.</p>
          ) : (
            <>
              <p>
                Each goes on from the node that did not finish.{' '}
                {selected.length === 0 && 'Those that have been retried are left alone.'}
              </p>
              <label className="check">
                <input
                  type="checkbox"
                  checked={loadWorkflow}
                  onChange={({ target }) => setLoadWorkflow(target.checked)}
                />
                Use the workflow as it is now
              </label>
            </>
          )}
          {action.isPending && doneSoFar > 0 && (
            <output>
              {past} {countOf(doneSoFar, 'execution')} so far.
            </output>
          )}
        </FormDialog>
      )}
    </>
  );
}

/** Oldest first, so that retries keep their order. */
async function* applyToSelected(verb: Verb, executions: Execution[], options: object): AsyncGenerator<Progress> {
  for (const { id } of executions.toReversed()) {
    yield api('POST', at`/executions/${id}/${verb}`, { ...options, wait: false }).then(
      () => ({ done: 1, refusals: [] }),
      (error: unknown) => ({ done: 0, refusals: [messageOf(error)] }),
    );
  }
}

async function* applyToMatching(verb: Verb, filter: object): AsyncGenerator<Progress> {
  type Answer = Partial<AnswerOf<'POST /executions/retry'> & AnswerOf<'POST /executions/stop'>>;
  for await (const answer of eachPage((cursor) => api<Answer>('POST', `/executions/${verb}`, { ...filter, cursor }))) {
    yield {
      done: answer.retried ?? answer.stopped ?? 0,
      refusals: answer.skipped?.map(({ message }) => message) ?? [],
    };
  }
}
