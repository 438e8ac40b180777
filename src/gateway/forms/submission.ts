import { DateTime } from 'luxon';
import type { CompiledWorkflow } from '../../engine/compile.ts';
import { FORM_TYPE } from '../../nodes/forms/address.ts';
import type { Form } from '../../nodes/forms/fields.ts';
import type { WorkflowNode } from '../../workflow/definition.ts';
import type { ExecutionMode } from '../../workflow/execution.ts';
import { descendantsOf } from '../../workflow/graph.ts';
import type { FileStore, Item, Reply } from '../../workflow/items.ts';
import { isObject } from '../../workflow/json.ts';
import { badBody, type Declined, refusal } from '../answers/declined.ts';
import { createResponse } from '../answers/respond.ts';
import { answerAccepted } from '../answers/results.ts';
import { readContent } from '../body/content.ts';
import { wantsPage } from '../pages/page.ts';
import type { VerifiedRequest } from '../verified-request.ts';
import { type FieldProblem, FORM_BODY, readAnswers } from './answers.ts';
import { failedPage, formPage, PAGE_INPUT, submittedPage } from './pages.ts';

type Sent = Pick<VerifiedRequest, 'headers' | 'body' | 'query'>;

export interface Submission {
  item: Item;
  /** The request's query, with its escapes in UTF-8. */
  query: string;
  warnings: string[] | undefined;
}

/** The item of a submitted page, or what is wrong with it: for a browser, as the page with its values and faults. */
export async function readSubmission(
  sent: Sent,
  { form, page, mode, encoding }: { form: Form; page?: string; mode: ExecutionMode; encoding?: string | undefined },
  files: FileStore,
): Promise<Submission | Declined> {
  const content = await readContent(sent, { ...FORM_BODY, encoding }, files).catch((error) => badBody(error, 400));
  if ('outcome' in content) return content;
  const sentPage = isObject(content.body) ? content.body[PAGE_INPUT] : undefined;
  if (sentPage !== undefined && sentPage !== page)
    return refusal(409, 'not_waiting', 'This page has been submitted already.');
  const { json, binary, entered, problems } = readAnswers(form.fields, content);
  if (problems.length > 0) {
    const declined = refuseAnswers(problems);
    return wantsPage(sent.headers.accept)
      ? { ...declined, response: formPage(form, { entered, problems }, page) }
      : declined;
  }
  const submittedAt = DateTime.now()
    .setZone(form.timezone ?? 'UTC')
    .toISO();
  const item = {
    json: { ...json, submittedAt, formMode: mode === 'manual' ? 'test' : 'production' },
    ...(Object.keys(binary).length > 0 && { binary }),
  };
  return { item, query: content.query, warnings: content.warnings };
}

export function refuseAnswers(problems: FieldProblem[]): Declined {
  const faults = problems.map(({ input, label, message }) => `"${label}" (${input}): ${message}`);
  return refusal(400, 'invalid_input', `The form is not complete. ${faults.join(' ')}`, { details: problems });
}

/** Whether `name` is, or can be followed by, a further page. Then the person stays with the execution. */
export function hasMorePages({ graph, nodes }: CompiledWorkflow, name: string): boolean {
  const isPage = ({ type, parameters, disabled }: WorkflowNode): boolean =>
    !disabled && (type === FORM_TYPE || parameters?.resume === 'form');
  const later = [...descendantsOf(graph, [name])].flatMap((other) => nodes.get(other)?.node ?? []);
  return nodes.get(name)?.node.type === FORM_TYPE || later.some(isPage);
}

/** The answer to a form that has no further page. `reply` is the workflow's, if it was awaited and came in time. */
export async function answerOnlyPage(
  { headers }: Sent,
  form: Form,
  { executionId, reply }: { executionId: string; reply?: Reply | undefined },
  files: FileStore,
): Promise<Response> {
  if (!wantsPage(headers.accept)) {
    return form.isAwaited
      ? answerAccepted({ outcome: 'accepted', executionId, reply }, {}, files)
      : Response.json({ status: 200 });
  }
  if (!reply) return submittedPage(form);
  const header = (wanted: string): string | undefined => reply.headers.find(([name]) => name === wanted)?.[1];
  if (header('location')) return submittedPage({ redirectUrl: header('location') });
  if (typeof reply.body === 'object' || (reply.body && !header('content-type')?.includes('json')))
    return createResponse(reply, files);
  return reply.status >= 400 ? failedPage() : submittedPage({ ...form, ...completionIn(reply.body) });
}

/** The keys with which a Respond to Webhook node sets the last page's text or redirect in n8n. */
function completionIn(body = ''): Partial<Form> {
  try {
    const { formSubmittedText, redirectURL } = JSON.parse(body) as Record<string, unknown>;
    if (typeof redirectURL === 'string') return { redirectUrl: redirectURL };
    return typeof formSubmittedText === 'string' ? { submittedText: formSubmittedText } : {};
  } catch {
    return {};
  }
}
