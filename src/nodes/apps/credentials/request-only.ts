// Services that have no node in Weir. Workflows call them with HTTP Request, which signs with these types.
import { z } from 'zod';
import { basic, bearer, type Signature } from '../../http/signers/signer.ts';
import { googleUser } from './google.ts';
import { type AppCredential, keyCredential, oAuth2Credential } from './kinds.ts';

/** `sign` gets the fields' values in the order of their names. */
function signedWith(names: string[], sign: (...values: string[]) => Signature): AppCredential {
  return keyCredential(
    () => Object.fromEntries(names.map((name) => [name, z.string().trim().min(1)])),
    (field) => sign(...names.map((name) => field(name).trim())),
  );
}

const asBearer = (name: string): AppCredential => signedWith([name], bearer);
const inHeader = (header: string, name: string): AppCredential =>
  signedWith([name], (value) => ({ headers: { [header]: value } }));

export const REQUEST_ONLY_CREDENTIALS: Record<string, AppCredential> = {
  apiTemplateIoApi: inHeader('x-api-key', 'apiKey'),
  calApi: asBearer('apiKey'),
  facebookGraphApi: signedWith(['accessToken'], (token) => ({ query: { access_token: token } })),
  gitlabApi: inHeader('private-token', 'accessToken'),
  hubspotAppToken: asBearer('appToken'),
  huggingFaceApi: asBearer('apiKey'),
  mattermostApi: asBearer('accessToken'),
  nocoDbApiToken: inHeader('xc-token', 'apiToken'),
  perplexityApi: asBearer('apiKey'),
  pineconeApi: inHeader('api-key', 'apiKey'),
  qdrantApi: inHeader('api-key', 'apiKey'),
  supabaseApi: signedWith(['serviceRole'], (key) => ({ headers: { apikey: key, ...bearer(key).headers } })),
  todoistApi: asBearer('apiKey'),
  trelloApi: signedWith(['apiKey', 'apiToken'], (key, token) => ({ query: { key, token } })),
  virusTotalApi: inHeader('x-apikey', 'accessToken'),
  whatsAppApi: asBearer('accessToken'),
  wordpressApi: signedWith(['username', 'password'], basic),
  zendeskApi: signedWith(['email', 'apiToken'], (email, token) => basic(`${email}/token`, token)),

  googleAnalyticsOAuth2: googleUser('analytics', 'analytics.readonly'),
  googleSlidesOAuth2Api: googleUser('drive.file', 'presentations'),
  googleTasksOAuth2Api: googleUser('tasks'),
  youTubeOAuth2Api: googleUser('youtube', 'youtube.force-ssl', 'youtube.upload'),
  quickBooksOAuth2Api: oAuth2Credential({
    authUrl: 'https://appcenter.intuit.com/connect/oauth2',
    accessTokenUrl: 'https://oauth.platform.intuit.com/oauth2/v1/tokens/bearer',
    scope: 'com.intuit.quickbooks.accounting',
  }),
  zoomOAuth2Api: oAuth2Credential({
    authUrl: 'https://zoom.us/oauth/authorize',
    accessTokenUrl: 'https://zoom.us/oauth/token',
    scope: '',
  }),
};
