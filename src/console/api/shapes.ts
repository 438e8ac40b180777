// Names for the API's answers. They are derived from the routes' declarations, by imports of types alone.
// Where a route declares a field loosely, the model's own type narrows it.

import type { AnswerOf, RowOf } from '../../client/types.ts';
import type { ResultData } from '../../engine/results/run-data.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import type { Hold } from '../../workflow/execution.ts';

export type { Page } from '../../client/paging.ts';

export type Workflow = AnswerOf<'GET /workflows/:id'> & {
  activeVersion: Pick<WorkflowDefinition, 'nodes' | 'connections'> | null;
};

export type Execution = RowOf<'GET /executions'> & { hold?: Omit<Hold, 'since' | 'until'> };

/** Read with `includeData=true`. */
export type ExecutionWithData = Omit<Execution, 'data'> &
  Required<Pick<Execution, 'customData' | 'workflowData'>> & {
    data: Omit<NonNullable<Execution['data']>, 'resultData'> & { resultData: ResultData };
  };

export type Credential = RowOf<'GET /credentials'>;
export type Destination = RowOf<'GET /destinations'>;
export type Subscription = RowOf<'GET /webhooks'>;
export type Delivery = RowOf<'GET /webhooks/:id/logs'>;
export type DeliveryAttempt = Delivery['attempts'][number];
export type DeliveryStats = AnswerOf<'GET /webhooks/:id/stats'>;
export type LoggedRequest = RowOf<'GET /requests'>;
export type WholeRequest = AnswerOf<'GET /requests/:id'>;
