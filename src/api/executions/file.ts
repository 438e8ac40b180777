import { z } from 'zod';
import { toResultData } from '../../engine/results/run-data.ts';
import { download } from '../../gateway/files.ts';
import { loadState } from '../../store/saved-state.ts';
import { notFound } from '../errors.ts';
import { route } from '../route.ts';
import { requireExecution } from './find.ts';

export const executionFileRoute = route({
  method: 'GET',
  path: '/executions/:id/file',
  summary: "Download a file that one of an execution's items carries",
  scope: 'execution:read',
  query: z.object({ fileId: z.string().describe("The `id` in the item's `binary`.") }),
  async handle({ env, params, query: { fileId } }) {
    const { runData } = toResultData(await loadState(env.BUCKET, await requireExecution(env, params.id)));
    const file = Object.values(runData)
      .flat()
      .flatMap(({ data }) => data?.main?.flat() ?? [])
      .flatMap(({ binary = {} }) => Object.values(binary))
      .find(({ id }) => id === fileId);
    const response = file && (await download(env, file));
    if (!response) throw notFound('file in this execution with the id', fileId);
    return response;
  },
});
