import type { FileRef, Reply } from '../../workflow/items.ts';

/** The last page of a form. `message` is unsanitised HTML, and `document` a whole page that the workflow supplies. */
export type Completion =
  | { title: string; message: string; tabTitle?: string; css?: string; file?: FileRef }
  | { redirectUrl: string }
  | { document: string };

/**
 * Marks a reply as a completion page. The page is stored as the execution's reply, so it can be shown again after the
 * execution has ended.
 */
const COMPLETION_HEADER = 'weir-form-completion';

export function replyOfCompletion(completion: Completion): Reply {
  return {
    status: 200,
    headers: [
      ['content-type', 'application/json'],
      [COMPLETION_HEADER, '1'],
    ],
    body: JSON.stringify(completion),
  };
}

export function completionOf(reply: Reply | undefined): Completion | undefined {
  const isMarked = reply?.headers.some(([name]) => name === COMPLETION_HEADER);
  return isMarked && typeof reply?.body === 'string' ? (JSON.parse(reply.body) as Completion) : undefined;
}
