import { expect, test } from 'vitest';
import { CREDENTIAL_TYPES } from '../../../src/nodes/credential-types.ts';
import { node, runNode } from '../../support/engine.ts';

const basic = (pair: string) => ({ authorization: `Basic ${btoa(pair)}` });
const BEARER = { authorization: 'Bearer first' };
const CLIENT = { clientId: 'first' };

/** The server quotes the request in its refusal. */
async function refusalWith(type: string, data: object) {
  const sent = {};
  const fetch = async ({ url, headers }) => {
    Object.assign(sent, Object.fromEntries([...headers, ...new URL(url).searchParams]));
    return Response.json(sent, { status: 400 });
  };
  const parameters = {
    url: 'https://example.com',
    authentication: 'predefinedCredentialType',
    nodeCredentialType: type,
  };
  const { error } = await runNode(
    node('Call', 'httpRequest', 4.2, parameters, { credentials: { [type]: { id: type } } }),
    [{}],
    {
      credentials: { [type]: data },
      services: { fetch, accessToken: async () => 'first' },
    },
  );
  return { sent, error };
}

// Apart from OAuth2, this is what n8n 2.40.7 sent to a server on loopback.
test.each([
  ['apiTemplateIoApi', { apiKey: 'first' }, { 'x-api-key': 'first' }],
  ['calApi', { apiKey: 'first' }, BEARER],
  ['facebookGraphApi', { accessToken: 'first' }, { access_token: 'first' }],
  ['gitlabApi', { accessToken: 'first' }, { 'private-token': 'first' }],
  ['hubspotAppToken', { appToken: 'first' }, BEARER],
  ['huggingFaceApi', { apiKey: ' first\n' }, BEARER],
  ['mattermostApi', { accessToken: 'first' }, BEARER],
  ['nocoDbApiToken', { apiToken: 'first' }, { 'xc-token': 'first' }],
  ['perplexityApi', { apiKey: 'first' }, BEARER],
  ['pineconeApi', { apiKey: 'first' }, { 'api-key': 'first' }],
  ['qdrantApi', { apiKey: 'first' }, { 'api-key': 'first' }],
  ['supabaseApi', { serviceRole: 'first' }, { apikey: 'first', ...BEARER }],
  ['todoistApi', { apiKey: 'first' }, BEARER],
  ['trelloApi', { apiKey: 'first', apiToken: 'second' }, { key: 'first', token: 'second' }],
  ['virusTotalApi', { accessToken: 'first' }, { 'x-apikey': 'first' }],
  ['whatsAppApi', { accessToken: 'first' }, BEARER],
  ['wordpressApi', { username: 'first', password: 'a b c' }, basic('first:a b c')],
  ['zendeskApi', { email: 'a@example.com', apiToken: 'second' }, basic('a@example.com/token:second')],
  ['googleAnalyticsOAuth2', CLIENT, BEARER],
  ['googleSlidesOAuth2Api', CLIENT, BEARER],
  ['googleTasksOAuth2Api', CLIENT, BEARER],
  ['youTubeOAuth2Api', CLIENT, BEARER],
  ['quickBooksOAuth2Api', CLIENT, BEARER],
  ['zoomOAuth2Api', CLIENT, BEARER],
])('HTTP Request signs with %s', async (type, data, expected) => {
  expect([data, {}].map((given) => CREDENTIAL_TYPES[type].safeParse(given).success)).toEqual([true, false]);
  const { sent, error } = await refusalWith(type, data);
  expect(sent).toMatchObject(expected);
  expect(error.message).toContain('[hidden]');
  for (const secret of Object.values(expected)) expect(JSON.stringify(error)).not.toContain(secret);
});
