import { encodeHTML, escapeUTF8 } from 'entities';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Secrets } from '../../src/engine/secrets.ts';
import { oAuth2Schema } from '../../src/nodes/http/credentials.ts';
import { requestTokens } from '../../src/oauth/token-request.ts';
import type { JsonObject } from '../../src/workflow/json.ts';
import { node, type RunOptions, runNode } from '../support/engine.ts';
import { listen, type Responder } from '../support/server.ts';

const SECRET = 'sk-live/0123+4567=89&abc"def<ghi>jklmnop';

const base64 = (text: string) => Buffer.from(text).toString('base64');
const hexOf = (sign: string) => sign.charCodeAt(0).toString(16).padStart(4, '0');

const WRITERS = {
  json: (text: string) => JSON.stringify(text).slice(1, -1),
  php: (text: string) => WRITERS.json(text).replaceAll('/', '\\/'),
  go: (text: string) => WRITERS.json(text).replace(/[<>&+é]/g, (sign) => `\\u${hexOf(sign)}`),
  url: encodeURIComponent,
  lowerUrl: (text: string) => encodeURIComponent(text).replace(/%../g, (code) => code.toLowerCase()),
  form: (text: string) => new URLSearchParams({ '': text }).toString().slice(1),
  html: escapeUTF8,
  named: encodeHTML,
};

function hiding(data: JsonObject) {
  const secrets = new Secrets();
  secrets.add({ data });
  return secrets;
}

async function serve(respond: Responder) {
  const server = await listen(respond);
  onTestFinished(server.close);
  return server;
}

const passwords = fc
  .string({ unit: fc.constantFrom(...'Kq7Zw/+=&<>"\' é:'), minLength: 4, maxLength: 30 })
  .map((text) => `Xy1${text}9v`);

test('a secret is hidden under any two layers of escapes, and the text around it stays', () => {
  const writers = fc.array(fc.constantFrom(...Object.values(WRITERS)), { maxLength: 2 });
  fc.assert(
    fc.property(passwords, writers, (password, layers) => {
      const written = layers.reduce((text, write) => write(text), password);
      expect(hiding({ password }).hide(`got (${written}) today`)).toBe('got ([hidden]) today');
    }),
    { seed: 15, numRuns: 500 },
  );
});

test('a secret is hidden in hex, and anywhere within base64', () => {
  fc.assert(
    fc.property(passwords, fc.string({ maxLength: 5 }), (password, before) => {
      const inner = Buffer.from(`${before}${password}!`);
      const encoded = [
        inner.toString('base64'),
        inner.toString('base64url'),
        encodeURIComponent(inner.toString('base64')),
      ];
      const written = [...encoded, Buffer.from(password).toString('hex'), base64(JSON.stringify({ password }))];
      expect(hiding({ password }).hide(written.join(' '))).toBe(written.map(() => '[hidden]').join(' '));
    }),
    { seed: 15, numRuns: 200 },
  );
});

test('no part of a secret is left wherever a cut divides it', () => {
  for (const written of [SECRET, WRITERS.url(SECRET), WRITERS.html(SECRET), base64(SECRET)]) {
    for (let cut = 1; cut < written.length; cut++) {
      expect(hiding({ token: SECRET }).hideBeforeCut(`got ${written.slice(0, cut)}`, written.slice(cut))).toBe(
        'got [hidden]',
      );
    }
  }
});

test('what a server cut itself is hidden, and a word that only begins like the secret is not', () => {
  const secrets = hiding({ token: SECRET, password: 'password-of-ada' });
  expect(secrets.hide(`${SECRET.slice(0, 20)} or ${SECRET.slice(0, 9)}... is a wrong password`)).toBe(
    '[hidden] or [hidden]... is a wrong password',
  );
});

function call(url: string, type: string, data: JsonObject, options: RunOptions = {}, parameters = {}) {
  const chosen = { url, authentication: 'genericCredentialType', genericAuthType: type, ...parameters };
  const tested = node('Call', 'httpRequest', 4.2, chosen, { credentials: { [type]: { id: '1' } } });
  return runNode(tested, [{}], { credentials: { [type]: data }, ...options });
}

test('an issued token is hidden, and so is the one that replaces it', async () => {
  const server = await serve(() => ({
    status: 401,
    body: server.received.map(({ headers }) => headers.authorization).join(),
  }));
  const accessToken = async (_: unknown, rejected?: string) => (rejected ? 'second-issued' : 'first-issued');
  const { error } = await call(server.url, 'oAuth2Api', {}, { services: { accessToken } });
  expect(error?.message).toMatch(/: Bearer \[hidden\],Bearer \[hidden\]$/);
});

test.for<[string, JsonObject, RegExp]>([
  ['httpDigestAuth', { user: 'ada', password: 'lovelace' }, /response="\[hidden\]"/],
  ['oAuth1Api', { consumerKey: 'the-key', consumerSecret: 'the-secret' }, /oauth_signature="\[hidden\]"/],
  ['httpBasicAuth', { user: 'key-as-the-user', password: '' }, /Basic \[hidden\] \[hidden\]:$/],
])('what %s signs with is hidden', async ([type, data, expected]) => {
  const { url } = await serve(({ headers: { authorization = '' } }) => ({
    status: 401,
    headers: { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth"' },
    body: `${authorization} ${authorization.startsWith('Basic') ? atob(authorization.slice(6)) : ''}`,
  }));
  expect((await call(url, type, data)).error?.message).toMatch(expected);
});

test("the cut of an answer's excerpt leaves no start of the secret", async () => {
  const { url } = await serve(() => ({ status: 500, body: `${'.'.repeat(1997)}${SECRET} and more` }));
  expect((await call(url, 'httpBearerAuth', { token: SECRET })).error?.message).toMatch(/: \.{1997}\[hidden\]$/);
});

test("the JSON parser's excerpt shows no piece of the secret, and a successful answer stays as it came", async () => {
  const { url } = await serve(() => ({ body: `${SECRET} is what you sent` }));
  const asJson = { options: { response: { response: { responseFormat: 'json' } } } };
  expect((await call(url, 'httpBearerAuth', { token: SECRET }, {}, asJson)).error?.message).toContain('"[hidden]"');
  expect((await call(url, 'httpBearerAuth', { token: SECRET })).output).toEqual([
    { data: `${SECRET} is what you sent` },
  ]);
});

test('a key that code sends is hidden in its error and its log', async () => {
  const { url } = await serve(({ headers }) => ({ status: 403, body: `no ${headers['x-api-key']}` }));
  const jsCode = `await this.helpers.httpRequest({ url: '${url}', headers: { 'x-api-key': $json.key } }).catch(({ response }) => {
    console.log(response.data);
    throw new Error(response.data);
  });`;
  const { error, runData } = await runNode(node('Code', 'code', 2, { jsCode }), [{ key: SECRET }]);
  expect([error?.message, runData.Code[0].logs]).toEqual([expect.stringMatching(/^no \[hidden\]/), ['no [hidden]']]);
});

test("GraphQL's own error item hides the secret", async () => {
  const { url } = await serve(() => ({ json: { errors: [{ message: `bad ${SECRET}` }] } }));
  const settings = { onError: 'continueRegularOutput', credentials: { httpHeaderAuth: { id: '1' } } } as const;
  const tested = node(
    'Query',
    'graphql',
    1.1,
    { endpoint: url, query: '{ a }', authentication: 'headerAuth' },
    settings,
  );
  const { output } = await runNode(tested, [{}], { credentials: { httpHeaderAuth: { name: 'x-a', value: SECRET } } });
  expect(output).toEqual([{ errors: [{ message: 'bad [hidden]' }] }, { error: 'bad [hidden]' }]);
});

test("a token endpoint's refusal repeats nothing secret of the request", async () => {
  const { url } = await serve(({ headers, text }) => ({
    status: 400,
    json: { error: 'invalid_grant', error_description: `${headers.authorization} ${text} for old-access` },
  }));
  const settings = oAuth2Schema.parse({ authUrl: url, accessTokenUrl: url, clientId: 'app', clientSecret: SECRET });
  const grant = { grant_type: 'refresh_token', refresh_token: '1//refresh+token' };
  await expect(
    requestTokens(settings, grant, { allowPrivateNetwork: true }, { accessToken: 'old-access' }),
  ).rejects.toThrow(
    '(400: invalid_grant: Basic [hidden] grant_type=refresh_token&refresh_token=[hidden] for [hidden]).',
  );
});

test.each(['toLowerCase', 'toUpperCase'] as const)('a secret is hidden after %s', (change) => {
  const token = 'AbCdEfGh12345678/Äßxyz';
  const secrets = hiding({ token });
  for (const repeated of [token, encodeURIComponent(token), base64(token), token.slice(0, 14)]) {
    expect(secrets.hide(`(${repeated[change]()})`), repeated).toBe('([hidden])');
  }
  const excerpt = token.slice(0, 8)[change]();
  expect(secrets.hide(`Unexpected token, "${excerpt}"... is not valid JSON`)).not.toContain(excerpt);
});

test('a header that a server repeats in lower case is hidden', () => {
  const secrets = new Secrets();
  secrets.addCall({ url: 'http://127.0.0.1/', headers: new Headers({ authorization: 'Token AbCdEfGh12345678xyz' }) });
  expect(secrets.hide('Refused: token abcdefgh12345678xyz')).toBe('Refused: token [hidden]');
});
