import { sameSecret } from '../../signatures/compare.ts';
import { linkSlotOf, linkTokenOf, resumeTokenOf } from '../../workflow/call-urls.ts';
import { allowOrigin } from '../answers/cors.ts';
import { type Declined, refusal } from '../answers/declined.ts';
import { withHeaders } from '../answers/respond.ts';
import { IncomingBody } from '../body/incoming.ts';
import type { Call } from '../call.ts';
import { notice, wantsPage } from '../pages/page.ts';
import type { Target } from '../routing/route-table.ts';
import { Spool } from '../spool.ts';
import { serveApproval } from './approval.ts';
import { serveForm } from './form.ts';
import { standingOf } from './standing.ts';
import { serveTask } from './task.ts';
import type { Callback } from './visit.ts';
import { serveWebhook } from './webhook.ts';

const SERVERS: Record<string, (callback: Callback) => Promise<Response | Declined>> = {
  'webhook-waiting': serveWebhook,
  'form-waiting': serveForm,
  task: serveTask,
  approval: serveApproval,
};

/** The token in the URL is what lets a caller in, so a page of any origin that has it may call. */
const ANY_ORIGIN = { allowedOrigins: '*', methods: () => ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] };

/** Serves the URLs by which an execution is called back. */
export async function serveCallback(call: Call, request: Request, url: URL, target: Target): Promise<Response> {
  if (request.method === 'OPTIONS') return allowOrigin(new Response(null, { status: 204 }), request, ANY_ORIGIN);
  const spool = new Spool(call.env.BUCKET);
  const incoming = new IncomingBody(request, spool.files, call.room);
  try {
    const entry = await enter(call, target);
    const result =
      (entry && (await SERVERS[target.surface]?.({ call, request, url, ...entry, incoming, spool }))) ?? unknown();
    const response = result instanceof Response ? result : await worded(result, request);
    if (entry) withHeaders(response, { 'weir-execution-id': entry.found.executionId, 'cache-control': 'no-store' });
    return allowOrigin(response, request, ANY_ORIGIN);
  } finally {
    await incoming.drain();
    call.ctx.waitUntil(spool.discardUnlessHandedOver());
  }
}

async function enter(
  { env }: Call,
  { surface, segments: [key = '', ...suffix] }: Target,
): Promise<Pick<Callback, 'found' | 'place'> | undefined> {
  const [executionId = '', ...parts] = key.split('.');
  const given = parts.pop() ?? '';
  const place = parts.join('.');
  const found = await standingOf(env, executionId);
  if (!found) return undefined;
  const isLink = surface === 'task' || surface === 'approval';
  const expected = isLink ? linkTokenOf(found.secret, linkSlotOf(surface, place)) : resumeTokenOf(found.secret);
  return sameSecret(given, expected) ? { found, place: isLink ? place : suffix.join('/') } : undefined;
}

/** The same for a wrong token and for an execution that never was. */
function unknown(): Declined {
  return refusal(404, 'not_found', 'Nothing waits at this URL. Check that it is complete.');
}

async function worded({ response }: Declined, request: Request): Promise<Response> {
  const { status, headers } = response;
  if (!wantsPage(request.headers.get('accept')) || status === 401 || !headers.get('content-type')?.includes('json'))
    return response;
  const { message } = await response.json<{ message: string }>();
  return notice('This link cannot be used', message, { status });
}
