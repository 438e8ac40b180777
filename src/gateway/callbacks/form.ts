import { loadWorkflow } from '../../execution/workflows.ts';
import { resumePathOf } from '../../workflow/call-urls.ts';
import type { Declined } from '../answers/declined.ts';
import { responseOf } from '../answers/respond.ts';
import { attachmentHeaders } from '../files.ts';
import { FORM_BODY } from '../forms/answers.ts';
import { completionPage, failedPage, formPage, prefilled } from '../forms/pages.ts';
import { awaitNextPage, leadOn, readCompletion } from '../forms/progress.ts';
import { answerOnlyPage, hasMorePages, readSubmission } from '../forms/submission.ts';
import { notice, wantsPage, workingPage } from '../pages/page.ts';
import { fingerprintOf } from './fingerprint.ts';
import { awaitAnswer, deliver, notWaiting, standingOf } from './standing.ts';
import { admitCaller } from './targets.ts';
import type { Callback } from './visit.ts';

const AS_FORM = { kind: 'form', bodyOptions: () => FORM_BODY } as const;

/** Serves an execution's form URL: the page that it waits on, or how far it has come. */
export async function serveForm(callback: Callback): Promise<Response | Declined> {
  const { request, url } = callback;
  if (request.method !== 'POST') return show(callback);
  const result = await take(callback);
  // Someone who sends a page twice is shown where the form stands.
  const isRepeat = 'outcome' in result && result.code === 'not_waiting' && wantsPage(request.headers.get('accept'));
  return isRepeat ? new Response(null, { status: 303, headers: { location: url.pathname } }) : result;
}

async function show(callback: Callback): Promise<Response | Declined> {
  const { call, url, spool } = callback;
  const { executionId, secret } = callback.found;
  await awaitNextPage(call.env, executionId);
  const found = (await standingOf(call.env, executionId)) ?? callback.found;
  if (found.status === null && found.wait?.callback?.kind === 'form') {
    const admitted = await admitCaller(callback, found, AS_FORM);
    if ('outcome' in admitted) return admitted;
    const { form, page } = admitted.target.details;
    return admitted.target.isEarly
      ? workingPage()
      : formPage(form, { entered: prefilled(form, url.searchParams) }, page);
  }
  const completion = await readCompletion(call.env, executionId);
  if (completion && 'file' in completion && completion.file && url.searchParams.has('download')) {
    const { file } = completion;
    return responseOf({ status: 200, headers: Object.entries(attachmentHeaders(file)), body: file }, spool.files);
  }
  if (completion) return completionPage(completion, resumePathOf('form', executionId, secret), spool.files);
  if (found.status === null) return workingPage();
  return found.status === 'success'
    ? notice('This form is closed', 'What was submitted has been recorded. There is nothing more to fill in.')
    : failedPage();
}

async function take(callback: Callback): Promise<Response | Declined> {
  const { call, url, found, spool } = callback;
  if (found.status !== null) return notWaiting();
  const admitted = await admitCaller(callback, found, AS_FORM);
  if ('outcome' in admitted) return admitted;
  const { target, sent } = admitted;
  const { slot, keepAfter, isEarly, details } = target;
  const item = await readSubmission(sent, { ...details, mode: found.mode }, spool.files);
  if ('outcome' in item) return item;

  const { executionId, secret, versionId } = found;
  const { name } = target.node.node;
  const goesOn = hasMorePages((await loadWorkflow(call.env, versionId)).compiled, name);
  const awaited = !isEarly && (goesOn || details.form.isAwaited);
  const fingerprint = fingerprintOf(url, { ...item.json, submittedAt: null }, item);
  const named = { slot, keepAfter, fingerprint, awaited, node: isEarly ? undefined : name };
  if ((await deliver(call.env, found, named, { items: [item], spool })) === 'conflict') return notWaiting();
  if (goesOn) return leadOn(call, { executionId, secret, accept: sent.headers.accept }, spool.files);
  const reply = awaited ? await awaitAnswer(call, found) : undefined;
  return answerOnlyPage(sent, { ...details.form, isAwaited: awaited }, { executionId, reply }, spool.files);
}
