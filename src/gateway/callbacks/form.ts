import { loadWorkflow } from '../../execution/workflows.ts';
import { resumePathOf } from '../../workflow/callback-urls.ts';
import type { Declined } from '../answers/declined.ts';
import { createResponse } from '../answers/respond.ts';
import { attachmentHeaders } from '../files.ts';
import { FORM_BODY } from '../forms/answers.ts';
import { completionPage, failedPage, formPage, prefilled } from '../forms/pages.ts';
import { answerWithNextPage, awaitNextPage, readCompletion } from '../forms/progress.ts';
import { answerOnlyPage, hasMorePages, readSubmission } from '../forms/submission.ts';
import { notice, wantsPage, workingPage } from '../pages/page.ts';
import type { CallbackContext } from './context.ts';
import { awaitAnswer, loadWaitStatus, notWaiting, submitCallback } from './execution.ts';
import { fingerprintOf } from './fingerprint.ts';
import { verifyCallback } from './targets.ts';

const AS_FORM = { kind: 'form', bodyOptions: () => FORM_BODY } as const;

/** Serves an execution's form URL: the page that it waits on, or how far it has come. */
export async function serveForm(callback: CallbackContext): Promise<Response | Declined> {
  const { request, url } = callback;
  if (request.method !== 'POST') return show(callback);
  const result = await submitPage(callback);
  // Someone who submits a page twice is shown the form's current page.
  const isRepeat = 'outcome' in result && result.code === 'not_waiting' && wantsPage(request.headers.get('accept'));
  return isRepeat ? new Response(null, { status: 303, headers: { location: url.pathname } }) : result;
}

async function show(callback: CallbackContext): Promise<Response | Declined> {
  const { context, url, spool } = callback;
  const { executionId, secret } = callback.execution;
  await awaitNextPage(context.env, executionId);
  const execution = (await loadWaitStatus(context.env, executionId)) ?? callback.execution;
  if (execution.status === null && execution.wait?.callback?.kind === 'form') {
    const admitted = await verifyCallback(callback, execution, AS_FORM);
    if ('outcome' in admitted) return admitted;
    const { form, page } = admitted.target.details;
    return admitted.target.isEarly
      ? workingPage()
      : formPage(form, { entered: prefilled(form, url.searchParams) }, page);
  }
  const completion = await readCompletion(context.env, executionId);
  if (completion && 'file' in completion && completion.file && url.searchParams.has('download')) {
    const { file } = completion;
    return createResponse({ status: 200, headers: Object.entries(attachmentHeaders(file)), body: file }, spool.files);
  }
  if (completion) return completionPage(completion, resumePathOf('form', executionId, secret), spool.files);
  if (execution.status === null) return workingPage();
  return execution.status === 'success'
    ? notice('This form is closed', 'What was submitted has been recorded. There is nothing more to fill in.')
    : failedPage();
}

async function submitPage(callback: CallbackContext): Promise<Response | Declined> {
  const { context, url, execution, spool } = callback;
  if (execution.status !== null) return notWaiting();
  const admitted = await verifyCallback(callback, execution, AS_FORM);
  if ('outcome' in admitted) return admitted;
  const { target, sent } = admitted;
  const { slot, keepAfter, isEarly, details } = target;
  const submission = await readSubmission(sent, { ...details, mode: execution.mode }, spool.files);
  if ('outcome' in submission) return submission;
  const { item, warnings } = submission;

  const { executionId, secret, versionId } = execution;
  const { name } = target.node.node;
  const goesOn = hasMorePages((await loadWorkflow(context.env, versionId)).compiled, name);
  const awaited = !isEarly && (goesOn || details.form.isAwaited);
  const fingerprint = fingerprintOf(url, { ...item.json, submittedAt: null }, item);
  const named = { slot, keepAfter, fingerprint, awaited, node: isEarly ? undefined : name };
  if ((await submitCallback(context.env, execution, named, { items: [item], warnings, spool })) === 'conflict')
    return notWaiting();
  if (goesOn) return answerWithNextPage(context, { executionId, secret, accept: sent.headers.accept }, spool.files);
  const reply = awaited ? await awaitAnswer(context, execution) : undefined;
  return answerOnlyPage(sent, { ...details.form, isAwaited: awaited }, { executionId, reply }, spool.files);
}
