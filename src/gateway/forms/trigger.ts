import { readTrigger } from '../../execution/trigger-parameters.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { parseQuery, transcodeQuery } from '../../formats/query.ts';
import { formOf } from '../../nodes/forms/fields.ts';
import type { FormTriggerParameters } from '../../nodes/forms/form-trigger.ts';
import { newSecret } from '../../workflow/callback-urls.ts';
import type { AdmitInput, AdmitResult } from '../admission.ts';
import { withHeaders } from '../answers/respond.ts';
import { answerRefusal } from '../answers/results.ts';
import { asMisconfigured } from '../filter-and-validate.ts';
import type { RequestContext } from '../request-context.ts';
import type { Match } from '../routing/routes.ts';
import { packRequest } from '../verified-request.ts';
import { formPage, prefilled } from './pages.ts';
import { answerWithNextPage } from './progress.ts';
import { answerOnlyPage, hasMorePages, readSubmission } from './submission.ts';

/** Shows a Form Trigger's page to a verified request, or commits its submission. */
export async function admitForm(
  context: RequestContext,
  { endpoint, submit }: Match,
  { verified, spool }: AdmitInput,
): Promise<AdmitResult> {
  const { mode, versionId, node } = endpoint;
  const trigger = await readTrigger<FormTriggerParameters>(context.env, endpoint).catch(asMisconfigured);
  if ('outcome' in trigger) return trigger;
  const { parameters, compiled, timezone } = trigger;
  const form = {
    ...formOf(parameters, compiled.saved.version),
    ...(parameters.options.useWorkflowTimezone && { timezone }),
  };
  const { encoding } = parameters.options;
  if (verified.method === 'GET') {
    // The person sees the values, and can correct one that was misread.
    const query = await transcodeQuery(verified.query, { encoding, warn: () => undefined });
    return {
      outcome: 'shown',
      response: formPage(form, { entered: prefilled(form, new URLSearchParams(query)) }),
    };
  }

  const submission = await readSubmission(verified, { form, mode, encoding }, spool.files);
  if ('outcome' in submission) return submission;
  const { item, query, warnings } = submission;
  const json = {
    ...item.json,
    ...(query && { formQueryParameters: parseQuery(query) }),
    ...(parameters.options.showHeaders && { headers: verified.headers }),
  };
  const secret = hasMorePages((await loadWorkflow(context.env, versionId)).compiled, node) ? newSecret() : undefined;
  const content = await packRequest(verified, spool);
  const result = await submit({
    mode,
    versionId,
    start: { node, items: [{ ...item, json }], ...(warnings && { warnings }) },
    awaited: verified.replayOf === undefined && (form.isAwaited || secret !== undefined),
    ...(secret && { fetchesAnswer: true, links: { secret } }),
    request: { content },
    filePrefixes: spool.prefix ? [spool.prefix] : undefined,
  });
  if (result.outcome === 'stale') return result;
  if (!('executionId' in result)) return answerRefusal(result);
  const { executionId } = result;
  const response = secret
    ? await answerWithNextPage(context, { executionId, secret, accept: verified.headers.accept }, spool.files)
    : await answerOnlyPage(verified, form, result, spool.files);
  return { outcome: 'accepted', executionId, response: withHeaders(response, { 'weir-execution-id': executionId }) };
}
