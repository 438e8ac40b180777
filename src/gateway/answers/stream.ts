import { callCoordinator } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import { workflowIdOf } from '../../execution/host/facts.ts';
import { awaitReply, loadResponseTimeoutMs, longPoll } from '../../execution/starting/await-reply.ts';
import { streamOf } from '../../formats/streams.ts';
import { isStreamed } from '../../nodes/webhook/streaming.ts';
import type { Reply } from '../../workflow/items.ts';

/**
 * The answer of a workflow that may stream. If it streams nothing, its reply is sent whole, with the reply's own
 * status. The response timeout counts from the last part.
 */
export async function awaitStream(
  env: Env,
  executionId: string,
  versionId: string,
): Promise<{ stream: ReadableStream<Uint8Array> } | { reply: Reply | undefined }> {
  const timeoutMs = await loadResponseTimeoutMs(env, versionId);
  const next = (): Promise<string | Reply | undefined> => nextPart(env, executionId, timeoutMs);
  const first = await next();
  if (typeof first !== 'string') return { reply: first };
  async function* parts(): AsyncGenerator<Uint8Array> {
    let part: string | Reply | undefined = first;
    for (; typeof part === 'string'; part = await next()) yield Buffer.from(part);
    const ending = endingOf(part);
    if (ending) yield Buffer.from(ending);
  }
  return { stream: streamOf(parts()) };
}

async function nextPart(env: Env, executionId: string, timeoutMs: number): Promise<string | Reply | undefined> {
  const seen = await longPoll(timeoutMs, (waitMs) =>
    callCoordinator(env, workflowIdOf(executionId), (coordinator) => coordinator.awaitStreamed(executionId, waitMs), {
      waitMs,
    }),
  );
  return seen === 'answered' ? awaitReply(env, executionId, timeoutMs) : seen?.text;
}

/** The status has been sent, so a failure can only be one more line. */
function endingOf(reply: Reply | undefined): string {
  if (reply && reply.status < 400) return isStreamed(reply) ? String(reply.body) : '';
  const content = reply ? 'The workflow failed.' : 'The workflow has not answered yet, and goes on.';
  return `${JSON.stringify({ type: 'error', content })}\n`;
}
