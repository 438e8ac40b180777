import { readTrigger } from '../../execution/trigger-parameters.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { parseQuery } from '../../formats/query.ts';
import { formOf } from '../../nodes/forms/fields.ts';
import type { FormTriggerParameters } from '../../nodes/forms/form-trigger.ts';
import { newSecret } from '../../workflow/call-urls.ts';
import type { Delivery, Result } from '../admit.ts';
import { withHeaders } from '../answers/respond.ts';
import { answerRefusal } from '../answers/verdicts.ts';
import { packRequest } from '../arrival.ts';
import type { Call } from '../call.ts';
import type { Match } from '../routing/routes.ts';
import { asMisconfigured } from '../screen.ts';
import { formPage, prefilled } from './pages.ts';
import { leadOn } from './progress.ts';
import { answerOnlyPage, hasMorePages, readSubmission } from './submission.ts';

/** Shows a Form Trigger's page to a verified request, or commits its submission. */
export async function admitForm(
  call: Call,
  { endpoint, submit }: Match,
  { arrival, spool }: Delivery,
): Promise<Result> {
  const { mode, versionId, node } = endpoint;
  const trigger = await readTrigger<FormTriggerParameters>(call.env, endpoint).catch(asMisconfigured);
  if ('outcome' in trigger) return trigger;
  const { parameters, compiled, timezone } = trigger;
  const form = {
    ...formOf(parameters, compiled.saved.version),
    ...(parameters.options.useWorkflowTimezone && { timezone }),
  };
  if (arrival.method === 'GET') {
    return {
      outcome: 'shown',
      response: formPage(form, { entered: prefilled(form, new URLSearchParams(arrival.query)) }),
    };
  }

  const item = await readSubmission(arrival, { form, mode }, spool.files);
  if ('outcome' in item) return item;
  const json = {
    ...item.json,
    ...(arrival.query && { formQueryParameters: parseQuery(arrival.query) }),
    ...(parameters.options.showHeaders && { headers: arrival.headers }),
  };
  const secret = hasMorePages((await loadWorkflow(call.env, versionId)).compiled, node) ? newSecret() : undefined;
  const content = await packRequest(arrival, spool);
  const verdict = await submit({
    mode,
    versionId,
    start: { node, items: [{ ...item, json }] },
    awaited: arrival.replayOf === undefined && (form.isAwaited || secret !== undefined),
    ...(secret && { fetchesAnswer: true, links: { secret } }),
    request: { content },
    objectPrefixes: spool.prefix ? [spool.prefix] : undefined,
  });
  if (verdict.outcome === 'stale') return verdict;
  if (!('executionId' in verdict)) return answerRefusal(verdict);
  const { executionId } = verdict;
  const response = secret
    ? await leadOn(call, { executionId, secret, accept: arrival.headers.accept }, spool.files)
    : await answerOnlyPage(arrival, form, verdict, spool.files);
  return { outcome: 'accepted', executionId, response: withHeaders(response, { 'weir-execution-id': executionId }) };
}
