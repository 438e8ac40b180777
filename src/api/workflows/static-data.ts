import { z } from 'zod';
import { callCoordinator } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import { changesBetween } from '../../execution/host/static-data.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { StaticData, StaticDataChange } from '../../workflow/execution.ts';
import { anyObject } from '../answers.ts';
import { jsonObjectBody } from '../body.ts';
import { ApiError } from '../errors.ts';
import { route } from '../route.ts';
import { requireWorkflow } from './change.ts';

const staticDataSchema = z.record(z.string(), jsonObjectBody);

/** n8n also takes the object as text. */
export const importedStaticData = z.preprocess((value) => {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}, staticDataSchema.nullish());

export function readStaticData(env: Env, workflowId: string): Promise<StaticData> {
  return callCoordinator(env, workflowId, (coordinator) => coordinator.staticData());
}

export function replaceStaticData(env: Env, workflowId: string, from: StaticData, to: StaticData): Promise<StaticData> {
  const changes = boundedChanges(from, to);
  return callCoordinator(env, workflowId, (coordinator) => coordinator.staticData(changes));
}

export const staticDataRoutes = [
  route({
    method: 'PUT',
    path: '/workflows/:id/static-data',
    summary: "Replace a workflow's static data",
    scope: 'workflow:update',
    body: staticDataSchema,
    answer: z.record(z.string(), anyObject()),
    async handle({ env, params, body }) {
      const { id } = await requireWorkflow(env, params.id);
      return replaceStaticData(env, id, await readStaticData(env, id), body);
    },
  }),
];

function boundedChanges(from: StaticData, to: StaticData): StaticDataChange[] {
  try {
    return changesBetween(from, to);
  } catch (error) {
    throw error instanceof NodeError ? new ApiError(413, 'too_large', error.message) : error;
  }
}
