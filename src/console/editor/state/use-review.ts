import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { AnswerOf } from '../../../client/types.ts';
import type { DirtyReason } from '../../../engine/editing/dirty.ts';
import type { Problem, WorkflowDefinition } from '../../../workflow/definition.ts';
import { api, at } from '../../api/client.ts';
import type { ExecutionWithData } from '../../api/shapes.ts';
import { identityOf } from './identity.ts';
import { useDebounced } from './use-debounced.ts';

const TYPING_MS = 350;

export type Review = AnswerOf<'POST /workflows/:id/review'>;

export const DIRTY_REASONS: Record<DirtyReason, string> = {
  parameters: 'Its parameters changed since it ran.',
  connections: 'Its connections changed since it ran.',
  pinnedData: 'Its pinned data changed since it ran.',
  upstream: 'A node before it has to run again.',
  loop: 'A node in its loop has to run again.',
};

const NOTHING: Review = { problems: [], paths: [], dirtyNodes: [] };

export function useReview(workflowId: string, document: WorkflowDefinition, execution?: ExecutionWithData): Review {
  const workflow = useDebounced(document, TYPING_MS);
  const path = at`/workflows/${workflowId}/review`;
  const executionId = execution?.stoppedAt ? execution.id : undefined;
  const { data } = useQuery({
    queryKey: [path, identityOf(workflow), executionId],
    queryFn: ({ signal }) => api<Review>('POST', path, { workflow, executionId }, signal),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return data ?? NOTHING;
}

/** Shown beside a node or a field, a message need not repeat their names. */
export function briefly({ message }: Problem): string {
  const rest = message.replace(/^(?:Node ".*?"(?:, field ".*?")?|Setting ".*?"): /, '');
  return rest.charAt(0).toUpperCase() + rest.slice(1);
}

/** Messages keyed by the dotted path of their form field. */
export function fieldErrors(problems: Problem[]): Record<string, string> {
  return Object.fromEntries(
    problems.flatMap((problem) =>
      problem.field ? [[problem.field.replace(/\[(\d+)\]/g, '.$1'), briefly(problem)]] : [],
    ),
  );
}
