import { unsealFileLink } from '../delivery/file-links.ts';
import type { Env } from '../env.ts';
import { fileStore } from '../store/files.ts';
import { NodeError } from '../workflow/errors.ts';
import type { FileRef } from '../workflow/items.ts';

export async function serveLinkedFile(env: Env, token: string): Promise<Response> {
  const link = await unsealFileLink(env, token);
  if (!link) return Response.json({ message: 'This is no link to a file.', code: 'not_found' }, { status: 404 });
  const { file, expiresAt, shown } = link;
  const answer = async (): Promise<Response> =>
    (expiresAt > Date.now() && (await download(env, file))) ||
    Response.json({ message: 'The link has expired, or its file is gone.', code: 'expired' }, { status: 410 });
  if (!shown) return answer();
  const { withoutLinks } = await import('./answers/without-links.ts');
  return withoutLinks(await answer(), { env, shown, answerAgain: answer });
}

/** Always as an attachment: a sender's file must not run as a page of this origin. */
export async function download(env: Env, file: FileRef): Promise<Response | undefined> {
  const headers = {
    ...attachmentHeaders(file),
    'content-security-policy': "sandbox; default-src 'none'",
    'x-content-type-options': 'nosniff',
    'cache-control': 'private, no-store',
  };
  try {
    return new Response(await fileStore(env.BUCKET, '').stream(file), { headers });
  } catch (error) {
    if (error instanceof NodeError) return undefined;
    throw error;
  }
}

export function attachmentHeaders({ fileName = 'file', mimeType }: FileRef): Record<string, string> {
  const name = encodeURIComponent(fileName.toWellFormed()).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return {
    'content-type': /^[\x20-\x7e]+$/.test(mimeType) ? mimeType : 'application/octet-stream',
    'content-disposition': `attachment; filename*=UTF-8''${name}`,
  };
}
