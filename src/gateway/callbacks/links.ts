import { type LinkKind, linkSlotOf } from '../../workflow/callback-urls.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { unpackOrigins } from '../../workflow/packed-origins.ts';
import { badBody, type Declined, refusal } from '../answers/declined.ts';
import { OPEN } from '../auth/guard.ts';
import { type Content, readContent } from '../body/content.ts';
import { FORM_BODY } from '../forms/answers.ts';
import { verify } from '../verify.ts';
import type { CallbackContext } from './context.ts';
import type { CallbackExecution } from './execution.ts';

/** The details of the task or approval at `waitId` while it is open. */
export function stateOfLink(
  execution: CallbackExecution,
  kind: LinkKind,
  waitId: string,
): JsonObject | 'coming' | 'closed' {
  if (execution.status !== null) return 'closed';
  const slot = linkSlotOf(kind, waitId);
  if (execution.wait?.callback?.slot === slot) return unpackOrigins(execution.wait.callback.details);
  return execution.closed.some((closed) => closed.slot === slot) ? 'closed' : 'coming';
}

export function notOpenYet(kind: LinkKind): Declined {
  return refusal(503, 'not_open_yet', `The execution has not reached this ${kind} yet. Try again shortly.`);
}

/** Reads the body as a form, or else as JSON, whatever type a client has put on that. */
export async function readPosted({ request, incomingBody, spool }: CallbackContext): Promise<Content | Declined> {
  const sent = await verify(request, incomingBody, { guard: OPEN, options: FORM_BODY });
  if (sent.outcome !== 'accepted') return sent;
  const headers = Object.fromEntries(request.headers);
  const type = headers['content-type'] ?? '';
  const isForm = /^multipart\//i.test(type) || (/urlencoded/i.test(type) && sent.body.bytes?.[0] !== '{'.charCodeAt(0));
  if (!isForm) headers['content-type'] = type.replace(/^[^;]*/, 'application/json');
  return readContent({ headers, body: sent.body }, FORM_BODY, spool.files).catch((error) => badBody(error, 400));
}
