import { z } from 'zod';
import { type Env, publicUrlOf } from '../../env.ts';
import { dataOf } from '../../nodes/credential-data.ts';
import type { OAuth2Settings } from '../../nodes/http/credentials.ts';
import { callKeeper, completeAuthorization } from '../../oauth/client.ts';
import { oAuth2SchemaOf } from '../../oauth/settings.ts';
import { unsealCredential } from '../../store/credentials.ts';
import { timeOrNull } from '../answers.ts';
import { invalidRequest } from '../errors.ts';
import { route } from '../route.ts';
import { requireCredential } from './changes.ts';

/** Below /api/v1. The provider redirects the user's browser here, so `state` authenticates the request, not a key. */
export const CALLBACK_PATH = '/oauth2/callback';

export const oAuth2Routes = [
  route({
    method: 'GET',
    path: '/credentials/:id/oauth2',
    summary: 'Say whether an OAuth2 credential is connected, and which redirect URI the provider must allow',
    scope: 'credential:read',
    answer: z.object({ connected: z.boolean(), canRenew: z.boolean(), expiresAt: timeOrNull, redirectUri: z.string() }),
    async handle({ env, params: { id }, request }) {
      const settings = await loadSettings(env, id);
      const connection = await callKeeper(env, id, (keeper) => keeper.connection(settings));
      return { ...connection, redirectUri: redirectUriOf(env, request) };
    },
  }),
  route({
    method: 'POST',
    path: '/credentials/:id/oauth2/authorize',
    summary: 'Give the URL at which a user connects an OAuth2 credential. It works once, for ten minutes',
    scope: 'credential:update',
    answer: z.object({ url: z.string(), redirectUri: z.string() }),
    async handle({ env, params: { id }, request }) {
      const settings = await loadSettings(env, id);
      if (settings.grantType === 'clientCredentials') {
        throw invalidRequest('Client credentials need no user: they connect on their first use.');
      }
      const redirectUri = redirectUriOf(env, request);
      return { url: await callKeeper(env, id, (keeper) => keeper.begin(settings, redirectUri)), redirectUri };
    },
  }),
  route({
    method: 'DELETE',
    path: '/credentials/:id/oauth2',
    summary: 'Forget the tokens that were issued to an OAuth2 credential',
    scope: 'credential:update',
    status: 204,
    async handle({ env, params: { id } }) {
      await loadSettings(env, id);
      await callKeeper(env, id, (keeper) => keeper.forget());
    },
  }),
];

export async function answerCallback(request: Request, env: Env): Promise<Response> {
  const { state = '', code, error = 'no code' } = Object.fromEntries(new URL(request.url).searchParams);
  // Anyone can write this URL, so only a word that looks like an error's code is repeated.
  if (!code) return page(400, `The provider did not grant access (${/^[\w ]{1,40}$/.exec(error)?.[0] ?? 'error'}).`);
  const result = await completeAuthorization(env, state, code);
  if (!result) return page(400, 'This link is unknown, used or too old. Connect the credential again.');
  if ('fault' in result) return page(502, `${result.fault.message} ${result.fault.description ?? ''}`);
  return page(200, 'The credential is connected. You can close this window.');
}

function page(status: number, text: string): Response {
  const headers = {
    'cache-control': 'no-store',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  };
  return new Response(`${text}\n`, { status, headers });
}

async function loadSettings(env: Env, id: string): Promise<OAuth2Settings> {
  const row = await requireCredential(env, id);
  const schema = oAuth2SchemaOf(row.type);
  if (!schema) {
    throw invalidRequest(`The credential "${id}" is of type "${row.type}", not "oAuth2Api" or an app's OAuth2 type.`);
  }
  return dataOf({ id, type: row.type, data: await unsealCredential(env, row) }, schema);
}

function redirectUriOf(env: Env, request: Request): string {
  return `${publicUrlOf(env, new URL(request.url).origin)}/api/v1${CALLBACK_PATH}`;
}
