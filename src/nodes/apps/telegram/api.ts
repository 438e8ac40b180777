import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import type { BaseContext } from '../../definition.ts';
import type { Api, ApiRequest, Caller } from '../executor/index.ts';
import { named } from '../named-file.ts';

export const telegramApi: Api = {
  name: 'Telegram',
  credentials: { accessToken: 'telegramApi' },
  baseUrl: (credential) => urlOf(credential, 'bot'),
  fault({ ok, description = 'no reason given', parameters }) {
    if (ok !== false) return undefined;
    const seconds = asObject(parameters).retry_after;
    return { message: String(description), ...(typeof seconds === 'number' && { throttled: { ms: seconds * 1000 } }) };
  },
};

export function botCall(method: string, json: object = {}): ApiRequest {
  return { method: 'POST', path: `/${method}`, json };
}

/** Downloads the file that an answer of `getFile` describes. */
export async function downloadFile(
  { download, credential }: Caller & Pick<BaseContext<unknown>, 'credential'>,
  { result }: JsonObject,
  mimeType?: string,
): Promise<FileRef> {
  const path = asObject(result).file_path;
  if (typeof path !== 'string') throw new NodeError('Telegram gave no path for the file. A bot can fetch up to 20 MB.');
  const baseUrl = urlOf((await credential('telegramApi')).data, 'file/bot');
  return named(await download({ baseUrl, path: `/${path}` }), { mimeType });
}

function urlOf({ baseUrl, accessToken }: JsonObject, prefix: string): string {
  const base = String(baseUrl || 'https://api.telegram.org').replace(/\/+$/, '');
  return `${base}/${prefix}${String(accessToken).trim()}`;
}
