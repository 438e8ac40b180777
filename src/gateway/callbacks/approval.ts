import { html } from 'hono/html';
import type { Env } from '../../env.ts';
import type { ApprovalRequest, Decision } from '../../nodes/waiting/approval.ts';
import { linkSlotOf } from '../../workflow/callback-urls.ts';
import { asObject, getOwn, isObject, type Json } from '../../workflow/json.ts';
import { type Declined, refusal } from '../answers/declined.ts';
import { inputNameOf, readAnswers } from '../forms/answers.ts';
import { refuseAnswers } from '../forms/submission.ts';
import { controlsOf, type FormState } from '../pages/controls.ts';
import { notice, pageResponse, wantsPage, workingPage } from '../pages/page.ts';
import { Spool } from '../spool.ts';
import type { CallbackContext } from './context.ts';
import { type CallbackExecution, submitCallback } from './execution.ts';
import { notOpenYet, readPosted, stateOfLink } from './links.ts';

/** Only a POST decides: mail scanners open links. */
export async function serveApproval(callback: CallbackContext): Promise<Response | Declined> {
  const { context, request, execution, waitId } = callback;
  if (request.method === 'POST') {
    const content = await readPosted(callback);
    if ('outcome' in content) return content;
    return decide(context.env, execution, waitId, {
      sent: content.body,
      warnings: content.warnings,
      via: 'link',
      asPage: wantsPage(request.headers.get('accept')),
    });
  }
  const state = stateOfLink(execution, 'approval', waitId);
  if (state === 'closed') return closed();
  return state === 'coming' ? workingPage() : approvalPage(state as unknown as ApprovalRequest);
}

/** `sent` has `decision`, and the answers as a page's inputs or, by name, in `answers`. */
export async function decide(
  env: Env,
  execution: CallbackExecution,
  waitId: string,
  {
    sent,
    warnings,
    via,
    asPage = false,
  }: { sent: Json | undefined; warnings?: string[] | undefined; via: Decision['via']; asPage?: boolean },
): Promise<Response | Declined> {
  const state = stateOfLink(execution, 'approval', waitId);
  if (state === 'closed' || execution.status !== null) return closed();
  if (state === 'coming') return notOpenYet('approval');
  const approval = state as unknown as ApprovalRequest;
  const { decision, answers: named, ...inputs } = asObject(sent);
  if (decision !== 'approved' && decision !== 'rejected')
    return refusal(400, 'invalid_input', 'Send "decision" as "approved" or "rejected".');
  if (decision === 'rejected' && approval.rejectLabel === '')
    return refusal(400, 'invalid_input', 'This request offers no way to reject it.');

  const questions = approval.questions.map((field) =>
    decision === 'approved' ? field : { ...field, required: false, least: 0 },
  );
  const body = isObject(named)
    ? Object.fromEntries(questions.map(({ name }, index) => [inputNameOf(index), getOwn(named, name) ?? null]))
    : inputs;
  const { json: answers, entered, problems } = readAnswers(questions, { body });
  if (problems.length > 0) return asPage ? approvalPage(approval, { entered, problems }) : refuseAnswers(problems);

  const json: Decision = { decision, decidedAt: new Date().toISOString(), via, answers };
  const slot = linkSlotOf('approval', waitId);
  const ending = { items: [{ json }], warnings, spool: new Spool(env.BUCKET) };
  if ((await submitCallback(env, execution, { slot, fingerprint: slot, keepAfter: [] }, ending)) === 'conflict')
    return closed();
  if (!asPage) return Response.json({ ...json, executionId: execution.executionId });
  return notice(
    decision === 'approved' ? 'Approved' : 'Rejected',
    'Your decision is recorded. You can close this page.',
  );
}

function approvalPage(
  { title, message, questions, approveLabel, rejectLabel }: ApprovalRequest,
  formState: FormState = {},
): Response {
  // Enter in a field presses the first button. That one is disabled, so a decision takes a click.
  const content = html`${message && html`<p class="message">${message}</p>`}
<form method="post"><button disabled hidden></button>
${controlsOf(questions, formState)}
<div class="actions">
<button name="decision" value="approved">${approveLabel}</button>
${rejectLabel && html`<button name="decision" value="rejected" class="secondary" formnovalidate>${rejectLabel}</button>`}
</div>
</form>`;
  return pageResponse({ title, content, mayBeFramed: false, status: formState.problems ? 400 : 200 });
}

function closed(): Declined {
  return refusal(409, 'not_waiting', 'This request is closed: it has been decided, or its time is up.');
}
