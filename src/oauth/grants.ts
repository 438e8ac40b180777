import { createHash } from 'node:crypto';
import type { OAuth2Settings } from '../nodes/http/credentials.ts';
import type { Fields } from '../nodes/http/query.ts';
import type { Tokens } from './token-request.ts';

/** An authorisation that a user has yet to give. */
export interface Pending {
  settings: OAuth2Settings;
  redirectUri: string;
  verifier: string;
}

const RENEW_AHEAD_MS = 60_000;

export function authorizationUrl({ settings, redirectUri, verifier }: Pending, state: string): string {
  const url = new URL(settings.authUrl);
  const challenge = createHash('sha256').update(verifier).digest('base64url');
  const parameters = {
    ...Object.fromEntries(new URLSearchParams(settings.authQueryParameters)),
    response_type: 'code',
    client_id: settings.clientId,
    redirect_uri: redirectUri,
    state,
    ...(settings.scope && { scope: settings.scope }),
    ...(usesPkce(settings) && { code_challenge: challenge, code_challenge_method: 'S256' }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  return url.href;
}

export function codeGrant({ settings, redirectUri, verifier }: Pending, code: string): Fields {
  const proof = usesPkce(settings) ? verifier : undefined;
  return { grant_type: 'authorization_code', code, redirect_uri: redirectUri, code_verifier: proof };
}

/** How to get a new access token without a user, if there is a way. */
export function renewalGrant(settings: OAuth2Settings, { refreshToken }: Tokens): Fields | undefined {
  if (settings.grantType !== 'clientCredentials') {
    return refreshToken ? { grant_type: 'refresh_token', refresh_token: refreshToken } : undefined;
  }
  const further = settings.sendAdditionalBodyProperties ? settings.additionalBodyProperties : {};
  return { grant_type: 'client_credentials', scope: settings.scope || undefined, ...further };
}

export function isFresh({ issuedAt = 0, expiresAt }: Tokens, now: number): boolean {
  return expiresAt === undefined || now < expiresAt - Math.min(RENEW_AHEAD_MS, (expiresAt - issuedAt) / 10);
}

export function importedTokens({ grantType, oauthTokenData }: OAuth2Settings): Tokens {
  if (grantType === 'clientCredentials') return {};
  return { accessToken: oauthTokenData?.access_token, refreshToken: oauthTokenData?.refresh_token };
}

/**
 * The storage key of the tokens. An edit that points the credential elsewhere changes the key, while a user's grant
 * survives a new client secret.
 */
export function fingerprintOf(settings: OAuth2Settings): string {
  const { grantType, accessTokenUrl, clientId, clientSecret } = settings;
  const origin =
    grantType === 'clientCredentials'
      ? [settings.assertion ?? clientSecret, renewalGrant(settings, {})]
      : importedTokens(settings);
  return createHash('sha256')
    .update(JSON.stringify([accessTokenUrl, clientId, origin]))
    .digest('base64url');
}

function usesPkce({ grantType, disablePkce }: OAuth2Settings): boolean {
  return grantType === 'pkce' || !disablePkce;
}
