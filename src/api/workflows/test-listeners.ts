import { z } from 'zod';
import { publicUrlOf } from '../../env.ts';
import { routesOf } from '../../gateway/routing/routes-of.ts';
import { LIMITS } from '../../limits.ts';
import { readListener, removeListener, startListener, type TestListener } from '../../store/test-listeners.ts';
import { loadVersion } from '../../store/versions.ts';
import { timeOrNull } from '../answers.ts';
import { ApiError } from '../errors.ts';
import { route } from '../route.ts';
import { requireWorkflow } from './change.ts';
import { refuseErrors, review } from './release.ts';

const listenerAnswer = z.object({
  status: z.enum(['off', 'listening', 'received', 'expired']),
  expiresAt: timeOrNull,
  executionId: z.string().nullable(),
});

export const testListenerRoutes = [
  route({
    method: 'POST',
    path: '/workflows/:id/test-listener',
    summary: "Listen for one call to the draft's test URLs",
    scope: 'workflow:run',
    body: z.strictObject({
      seconds: z.number().positive().max(LIMITS.testListenerSeconds).default(LIMITS.testListenerSeconds),
    }),
    answer: listenerAnswer.extend({
      urls: z.array(z.object({ node: z.string(), method: z.string(), url: z.string() })),
    }),
    async handle({ env, request, params, body }) {
      const row = await requireWorkflow(env, params.id);
      const definition = await loadVersion(env, row.draftVersionId);
      const origin = publicUrlOf(env, new URL(request.url).origin);
      const urls = routesOf(definition)
        .filter(({ surface }) => surface !== 'uploads')
        .map(({ surface, method, path, node }) => ({
          node,
          method,
          url: `${origin}/${surface}-test/${path}`,
        }));
      if (urls.length === 0)
        throw new ApiError(400, 'no_webhook', 'The draft has no enabled Webhook node with a path.');
      refuseErrors((await review(env, { id: row.draftVersionId, definition })).problems, 'The draft cannot run.');
      return { ...present(await startListener(env, row.id, Math.ceil(Date.now() + body.seconds * 1000))), urls };
    },
  }),
  route({
    method: 'GET',
    path: '/workflows/:id/test-listener',
    summary: 'Say whether the draft listens, and which execution its call started',
    scope: 'workflow:read',
    answer: listenerAnswer,
    async handle({ env, params }) {
      return present(await readListener(env, (await requireWorkflow(env, params.id)).id));
    },
  }),
  route({
    method: 'DELETE',
    path: '/workflows/:id/test-listener',
    summary: 'Stop listening',
    scope: 'workflow:run',
    answer: listenerAnswer,
    async handle({ env, params }) {
      await removeListener(env, (await requireWorkflow(env, params.id)).id);
      return present(undefined);
    },
  }),
];

function present(listener: TestListener | undefined): z.infer<typeof listenerAnswer> {
  if (!listener) return { status: 'off', expiresAt: null, executionId: null };
  const { receivedAt, expiresAt, executionId } = listener;
  const status = receivedAt !== null ? 'received' : expiresAt > Date.now() ? 'listening' : 'expired';
  return { status, expiresAt: new Date(expiresAt).toISOString(), executionId };
}
