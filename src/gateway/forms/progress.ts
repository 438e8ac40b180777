// What a person sees between the pages of a form, and after the last.
import { callCoordinator } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import { workflowIdOf } from '../../execution/host/facts.ts';
import { awaitReply } from '../../execution/starting/await-reply.ts';
import { type Completion, completionOf } from '../../nodes/forms/completion.ts';
import { resumePathOf } from '../../workflow/callback-urls.ts';
import type { FileStore } from '../../workflow/items.ts';
import { wantsPage } from '../pages/page.ts';
import type { RequestContext } from '../request-context.ts';
import { completionPage } from './pages.ts';

/** After this a page says that the workflow is still at work, and loads itself again. */
const PAGE_TIMEOUT_MS = 5000;
const COMPLETION_TIMEOUT_MS = 50;

/** Returns when the execution has a page to show or has answered, or after a while. */
export async function awaitNextPage(env: Env, executionId: string): Promise<void> {
  await callCoordinator(
    env,
    workflowIdOf(executionId),
    (coordinator) => coordinator.awaitPage(executionId, PAGE_TIMEOUT_MS),
    { waitMs: PAGE_TIMEOUT_MS },
  );
}

export async function readCompletion(env: Env, executionId: string): Promise<Completion | undefined> {
  return completionOf(await awaitReply(env, executionId, COMPLETION_TIMEOUT_MS));
}

/** The answer to a page that further pages may follow. The submission is stored already, so this never throws. */
export async function answerWithNextPage(
  { env, origin }: RequestContext,
  { executionId, secret, accept }: { executionId: string; secret: string; accept: string | undefined },
  files: FileStore,
): Promise<Response> {
  const path = resumePathOf('form', executionId, secret);
  if (!wantsPage(accept)) return Response.json({ formWaitingUrl: origin + path });
  await awaitNextPage(env, executionId).catch(() => undefined);
  // An execution that is not saved is gone a moment after its end, so its last page cannot wait for the redirect.
  const completion = await readCompletion(env, executionId);
  return completion
    ? completionPage(completion, path, files)
    : new Response(null, { status: 303, headers: { location: path } });
}
