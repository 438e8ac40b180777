import { html } from 'hono/html';
import type { Completion } from '../../nodes/forms/completion.ts';
import type { Form } from '../../nodes/forms/fields.ts';
import { replyWith } from '../../nodes/webhook/reply.ts';
import type { FileStore } from '../../workflow/items.ts';
import { createResponse } from '../answers/respond.ts';
import { controlsOf, type FormState, valuesIn } from '../pages/controls.ts';
import { cleaned, notice, pageResponse } from '../pages/page.ts';
import type { Entered } from './answers.ts';

/** The hidden input that names the page of a form with several. */
export const PAGE_INPUT = 'weir-page';

export function formPage(
  { title, description, fields, buttonLabel, css }: Form,
  filling: FormState,
  page?: string,
): Response {
  const content = html`${description && html`<div class="message">${cleaned(description)}</div>`}
<form method="post" enctype="multipart/form-data">${page && html`<input type="hidden" name="${PAGE_INPUT}" value="${page}">`}
${controlsOf(fields, filling)}
<div class="actions"><button type="submit">${buttonLabel || 'Submit'}</button></div>
</form>`;
  return pageResponse({ title, content, css, status: filling.problems?.length ? 400 : 200 });
}

/** As in n8n, a query parameter with a field's name fills that field in. */
export function prefilled({ fields }: Form, query: URLSearchParams): Entered {
  return fields.map((field) =>
    query.has(field.name) ? query.getAll(field.name).flatMap((text) => valuesIn(field, text)) : undefined,
  );
}

export function submittedPage({ submittedText, redirectUrl, css }: Partial<Form> = {}): Response {
  return (
    (redirectUrl && redirectPage(redirectUrl)) ||
    notice('Form submitted', submittedText || 'Your response has been recorded', { css })
  );
}

export function failedPage(): Response {
  return notice('Something went wrong', 'The form could not be processed. Tell whoever sent you here.', {
    status: 500,
  });
}

/** `path` is the execution's form URL, where the file of a completion is served. */
export async function completionPage(completion: Completion, path: string, files: FileStore): Promise<Response> {
  if ('redirectUrl' in completion) return submittedPage(completion);
  if ('document' in completion)
    return createResponse(replyWith(completion.document, { status: 200, headers: { entries: [] } }), files, [
      ['referrer-policy', 'no-referrer'],
    ]);
  const { title, message, file, ...look } = completion;
  const download =
    file &&
    html`<div class="actions"><a class="button" href="${path}?download">Download ${file.fileName ?? 'the file'}</a></div>`;
  return pageResponse({
    ...look,
    title: title || 'Form submitted',
    content: html`<div class="message">${cleaned(message)}</div>${download}`,
  });
}

/** A page and not a 303, since the form's `form-action` would stop a browser from following that to another site. */
function redirectPage(written: string): Response | undefined {
  const url = URL.parse(/^\s*[a-z][\w+.-]*:(?!\d)/i.test(written) ? written : `https://${written.trim()}`);
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  const content = html`<p class="message"><a href="${url.href}" target="_top">Continue to ${url.host}</a></p>`;
  return pageResponse({ title: 'Form submitted', content, refresh: `0; url=${url.href}` });
}
