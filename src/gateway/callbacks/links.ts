import { type LinkKind, linkSlotOf } from '../../workflow/call-urls.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { badBody, type Declined, refusal } from '../answers/declined.ts';
import { OPEN } from '../auth/guard.ts';
import { type Content, readContent } from '../body/content.ts';
import { FORM_BODY } from '../forms/answers.ts';
import { verify } from '../verify.ts';
import type { Found } from './standing.ts';
import type { Callback } from './visit.ts';

/** The details of the task or approval at `place` while it is open. */
export function stateOfLink(found: Found, kind: LinkKind, place: string): JsonObject | 'coming' | 'closed' {
  if (found.status !== null) return 'closed';
  const slot = linkSlotOf(kind, place);
  if (found.wait?.callback?.slot === slot) return found.wait.callback.details;
  return found.closed.some((closed) => closed.slot === slot) ? 'closed' : 'coming';
}

export function notOpenYet(kind: LinkKind): Declined {
  return refusal(503, 'not_open_yet', `The execution has not reached this ${kind} yet. Try again shortly.`);
}

/** Reads the body as a form, or else as JSON, whatever type a client has put on that. */
export async function readPosted({ request, incoming, spool }: Callback): Promise<Content | Declined> {
  const sent = await verify(request, incoming, { guard: OPEN, options: FORM_BODY });
  if (sent.outcome !== 'accepted') return sent;
  const headers = Object.fromEntries(request.headers);
  const type = headers['content-type'] ?? '';
  const isForm = /^multipart\//i.test(type) || (/urlencoded/i.test(type) && sent.body.bytes?.[0] !== '{'.charCodeAt(0));
  if (!isForm) headers['content-type'] = type.replace(/^[^;]*/, 'application/json');
  return readContent({ headers, body: sent.body }, FORM_BODY, spool.files).catch((error) => badBody(error, 400));
}
