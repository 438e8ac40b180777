import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { ApiRequest, Caller } from '../executor/index.ts';

export type Content = { file: FileRef } | { raw: string };

/**
 * A resumable upload: `request` carries the metadata and opens a session, and the content follows as a stream. A
 * session creates one file or message however often its content is sent, so a crash leaves no duplicate.
 */
export async function upload({ call }: Caller, request: ApiRequest, content: Content): Promise<JsonObject> {
  const type = 'file' in content ? content.file.mimeType : 'text/plain';
  const session = await call(
    {
      ...request,
      path: `/upload${request.path}`,
      query: { ...request.query, uploadType: 'resumable' },
      headers: { 'x-upload-content-type': type },
    },
    (_, { headers }) => headers.get('location'),
  );
  if (!session) throw new NodeError('Google opened no session for the upload.');
  return call({ method: 'PUT', path: session, headers: { 'content-type': type }, body: content });
}
