import type { z } from 'zod';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { SavedNode } from '../../definition.ts';
import { googleScopes } from '../credentials/google.ts';
import { type Api, byCursor, type Fault, type Paging } from '../executor/index.ts';
import { idOrLink } from '../values.ts';

export const GOOGLE_APIS = 'https://www.googleapis.com';

export function googleApi({
  scopes,
  ...own
}: Pick<Api, 'name' | 'baseUrl' | 'credentials' | 'paging'> & { scopes: string[] }): Api {
  return { ...own, credentialData: { scopes: googleScopes(...scopes) }, listStyle: 'repeat', fault: faultOf };
}

export function byPageToken(size: string, max: number): Paging {
  return byCursor({ next: 'nextPageToken', cursor: 'pageToken', size, max });
}

/** A locator of a file or folder in any mode. An id is taken out of the address that a browser shows. */
export function fileId(): z.ZodType<string> {
  return idOrLink(/(?:\/d\/|\/folders\/|[?&]id=)([\w-]+)/).default('');
}

/** Version 1 of a node uses a service account by default. */
export function withFirstAuthentication({ parameters, version }: SavedNode): JsonObject {
  return version === 1 ? { authentication: 'serviceAccount', ...parameters } : parameters;
}

function faultOf({ error }: JsonObject, { status }: { status: number }): Fault | undefined {
  if (status < 400 || !isObject(error) || typeof error.message !== 'string') return undefined;
  // Drive, Gmail and Calendar report a rate limit as 403.
  const isLimited = /^(?:userR|sharingR|r)ateLimitExceeded$/.test(String(getPath(error, 'errors[0].reason')));
  // Gmail gives the end time of a longer rate limit only in the error message.
  const ms = Date.parse(/Retry after (\S+Z)/.exec(error.message)?.[1] ?? '') - Date.now();
  const throttled = isLimited ? (ms > 0 ? { ms } : true) : undefined;
  const denied = !throttled && (status === 403 || status === 404);
  const description =
    "Check the id, that the credential's account has access, and that its project has the API enabled.";
  return { message: error.message, throttled, description: denied ? description : undefined };
}
