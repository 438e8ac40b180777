import { z } from 'zod';
import { Deadline } from '../egress/deadline.ts';
import { guardedFetch } from '../egress/fetch.ts';
import type { EgressPolicy } from '../egress/guard.ts';
import { readBytes } from '../egress/read-body.ts';
import { Secrets } from '../engine/secrets.ts';
import { textOf } from '../nodes/http/answer.ts';
import { FORM_TYPE } from '../nodes/http/body.ts';
import type { OAuth2Settings } from '../nodes/http/credentials.ts';
import { setHeaders } from '../nodes/http/headers.ts';
import { encodeFields, type Fields } from '../nodes/http/query.ts';
import { basic } from '../nodes/http/signers/signer.ts';
import { NodeError } from '../workflow/errors.ts';
import { isObject } from '../workflow/json.ts';
import { assertionGrant } from './assertion.ts';

export interface Tokens {
  accessToken?: string;
  refreshToken?: string;
  issuedAt?: number;
  expiresAt?: number;
}

// Long, because giving up on a refresh that then succeeds would lose a rotated refresh token.
const TIMEOUT_MS = 120_000;
const ANSWER_BYTES = 1024 * 1024;
const PUBLIC_FIELDS = new Set(['grant_type', 'client_id', 'scope', 'redirect_uri', 'audience', 'resource']);

// Providers differ, and a field of an odd type must not cost the refresh token beside it.
const present = z.string().min(1).optional().catch(undefined);
const answerSchema = z.object({
  access_token: present,
  refresh_token: present,
  expires_in: z.coerce
    .number()
    .positive()
    .max(2 ** 32)
    .optional()
    .catch(undefined),
  error: present,
  error_description: present,
});

/** Asks the token endpoint for a grant. Throws a NodeError, free of secrets, when it gives no token. */
export async function requestTokens(
  settings: OAuth2Settings,
  grant: Fields,
  policy: EgressPolicy,
  held: Tokens = {},
): Promise<Tokens> {
  const { accessTokenUrl: url, clientId, clientSecret } = settings;
  const inHeader = settings.authentication === 'header' && clientSecret !== '';
  const headers = setHeaders(
    new Headers({ accept: `application/json, ${FORM_TYPE}`, 'content-type': FORM_TYPE, 'user-agent': 'Weir' }),
    inHeader ? basic(clientId, clientSecret).headers : {},
  );
  const client = inHeader ? {} : { client_id: clientId, client_secret: clientSecret || undefined };
  const fields: Fields = settings.assertion
    ? await assertionGrant(settings, settings.assertion)
    : { ...grant, ...client };
  const body = encodeFields(fields);
  const issuedAt = Date.now();
  const deadline = new Deadline(TIMEOUT_MS / 1000);
  const response = await guardedFetch({ url, method: 'POST', headers, body, deadline }, policy);
  const { host } = new URL(url);
  const bytes = await readBytes(response, { host, maxBytes: ANSWER_BYTES, timeoutMs: TIMEOUT_MS });
  const answer = answerSchema.parse(fieldsOf(textOf({ bytes, headers: response.headers })));
  if (response.ok && (answer.access_token || answer.refresh_token)) {
    const expiresAt = answer.expires_in && issuedAt + answer.expires_in * 1000;
    return { accessToken: answer.access_token, refreshToken: answer.refresh_token, issuedAt, expiresAt };
  }
  const secrets = new Secrets();
  const sent = Object.entries(fields).flatMap(([name, value = '']) => (PUBLIC_FIELDS.has(name) ? [] : String(value)));
  const tokens = [held.accessToken, answer.access_token, answer.refresh_token].map((token) => token ?? '');
  secrets.add({ data: { clientSecret, sent, tokens } });
  secrets.addCall({ url, headers });
  const details = secrets.hide([response.status, answer.error, answer.error_description].filter(Boolean).join(': '));
  throw new NodeError(`${host} gave no OAuth2 token (${details.slice(0, 500)}).`, {
    description:
      answer.error === 'invalid_grant'
        ? 'The grant has expired or was revoked. Connect the credential again.'
        : "Check the credential's token URL, client id, secret and scope.",
  });
}

/** JSON, or else a form, as GitHub and other early providers answer. */
function fieldsOf(text: string): object {
  try {
    const json: unknown = JSON.parse(text);
    return isObject(json) ? json : {};
  } catch {
    return Object.fromEntries(new URLSearchParams(text));
  }
}
