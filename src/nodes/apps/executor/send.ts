import { retryAfterMs } from '../../../egress/retry-after.ts';
import { CutError } from '../../../workflow/cut-error.ts';
import { asObject, isObject, type Json } from '../../../workflow/json.ts';
import type { BaseContext } from '../../definition.ts';
import { type Answer, HttpError, jsonIfValid, jsonOf } from '../../http/answer.ts';
import { isSuccess, request } from '../../http/client.ts';
import type { Credential } from '../../services.ts';
import type { Api, ApiRequest, Fault } from './api.ts';

export interface Connection extends Pick<BaseContext<unknown>, 'services' | 'signal'> {
  api: Api;
  credential: Credential | undefined;
}

/** An error that a vendor's API reported. */
export class VendorError extends CutError {
  readonly status: number;
  /** Present for a rate limit. `ms` is absent where the vendor names no time. */
  readonly throttled: { ms?: number } | undefined;

  constructor({ name }: Api, answer: Answer, fault: Fault | undefined) {
    const { status, headers } = answer;
    const { message, cutOff = '' } = fault
      ? { message: `${name} ${isSuccess(status) ? 'refused the call' : `answered ${status}`}: ${fault.message}` }
      : new HttpError(answer);
    const hint = status === 401 ? 'Check the credential.' : undefined;
    super(message, cutOff, { httpCode: String(status), description: fault?.description ?? hint });
    this.status = status;
    const limited = fault?.throttled ?? status === 429;
    const ms = isObject(limited) ? limited.ms : retryAfterMs(headers.get('retry-after'), Date.now());
    this.throttled = limited ? { ms } : undefined;
  }
}

/** Makes one call. `body` is null for an empty answer, and for one that went to a file. */
export async function send(
  { api, credential, services, signal }: Connection,
  { path, json, baseUrl, tolerate = [], answersText, ...options }: ApiRequest,
  asFile = false,
): Promise<{ body: Json; answer: Answer }> {
  const base = baseUrlOf(api, credential, baseUrl);
  const url = /^https?:\/\//i.test(path) ? path : base + path;
  const answer = await request(services, {
    ...options,
    url,
    headers: { ...(!asFile && { accept: 'application/json' }), ...api.headers, ...options.headers },
    body: json === undefined ? options.body : { json },
    listStyle: api.listStyle,
    credential: URL.parse(url)?.origin === URL.parse(base)?.origin ? credential : undefined,
    signal,
    saveAsFile: () => asFile,
  }).catch((error: unknown) => {
    if (error instanceof HttpError) return error.answer;
    throw error;
  });
  const succeeded = isSuccess(answer.status);
  const body = (succeeded && !answersText ? jsonOf(answer) : jsonIfValid(answer)) ?? null;
  if (answer.file || tolerate.includes(answer.status)) return { body, answer };
  const fault = api.fault?.(asObject(body), answer);
  if (fault || !succeeded) throw new VendorError(api, answer, fault);
  return { body, answer };
}

function baseUrlOf({ baseUrl }: Api, credential: Credential | undefined, otherHost: string | undefined): string {
  const data = credential?.data ?? {};
  const url = typeof baseUrl === 'string' ? String(data.baseUrl || otherHost || baseUrl) : (otherHost ?? baseUrl(data));
  return url.trim().replace(/\/$/, '');
}
