import { publicUrlOf } from '../env.ts';
import { digestOf, keyIn } from './access.ts';
import { ApiError } from './errors.ts';
import { route } from './route.ts';
import { createSessionCookie, revokeSessionCookie } from './session-cookie.ts';

export const sessionRoutes = [
  route({
    method: 'POST',
    path: '/session',
    summary: "Exchange the request's API key for the console's session cookie",
    scope: 'session:use',
    status: 204,
    async handle({ env, request }) {
      const key = keyIn(request);
      if (!key) throw new ApiError(401, 'unauthorized', 'A session is opened with an API key, not with a session.');
      return withCookie(await createSessionCookie(request, env, digestOf(key)));
    },
  }),
  route({
    method: 'GET',
    path: '/session',
    summary: 'Check the key or session, and give the URL at which senders reach this instance',
    scope: 'session:use',
    handle: ({ env, request, caller: { keyId, name, scopes, workflowIds } }) => ({
      key: { id: keyId, name, scopes, workflowIds },
      publicUrl: publicUrlOf(env, new URL(request.url).origin),
    }),
  }),
  route({
    method: 'DELETE',
    path: '/session',
    summary: 'End the session, and remove its cookie',
    scope: 'session:use',
    status: 204,
    handle: async ({ env, request }) => withCookie(await revokeSessionCookie(request, env)),
  }),
];

function withCookie(cookie: string): Response {
  return new Response(null, { status: 204, headers: { 'set-cookie': cookie, 'cache-control': 'no-store' } });
}
