import { expect, test } from 'vitest';
import { ADMIN_KEY, api, unique, weir } from '../support/e2e.ts';

const call = (method: string, path: string, headers: Record<string, string>) =>
  fetch(`${weir.url}/api/v1${path}`, { method, headers });

async function signIn(key = ADMIN_KEY) {
  const answer = await call('POST', '/session', { authorization: `Bearer ${key}` });
  return answer.headers.getSetCookie()[0]?.split(';')[0];
}

test('a session is opened only with a valid key, and does not hold it', async () => {
  expect(await signIn('wrong')).toBeUndefined();
  const cookie = await signIn();
  expect(cookie).not.toContain(ADMIN_KEY);
  expect((await call('GET', '/tags', { cookie })).status).toBe(200);
  expect((await call('GET', '/tags', { cookie: `${cookie.slice(0, -4)}AAAA` })).status).toBe(401);
  expect((await call('POST', '/session', { cookie, origin: weir.url })).status).toBe(401);
});

test.for([
  ['DELETE', { 'sec-fetch-site': 'same-origin' }, 404],
  ['DELETE', { origin: weir.url }, 404],
  ['DELETE', { 'sec-fetch-site': 'same-site' }, 403],
  ['DELETE', { 'sec-fetch-site': 'cross-site' }, 403],
  ['DELETE', { 'sec-fetch-site': 'none' }, 403],
  ['DELETE', { origin: 'http://127.0.0.1:1' }, 403],
  ['DELETE', { origin: 'null' }, 403],
  ['DELETE', {}, 403],
  ['GET', { 'sec-fetch-site': 'none' }, 404],
  ['GET', { 'sec-fetch-site': 'cross-site' }, 403],
] as const)("a session works only from the console's origin: %s with %o", async ([method, headers, status]) => {
  expect((await call(method, '/tags/unknown', { cookie: await signIn(), ...headers })).status).toBe(status);
});

test("a session has its key's rights, and ends with it", async () => {
  const { id, key } = await api('POST', '/keys', { name: unique(), scopes: ['tag:list'] });
  const cookie = await signIn(key);
  expect((await call('GET', '/tags', { cookie })).status).toBe(200);
  expect((await call('GET', '/workflows', { cookie })).status).toBe(403);
  await api('DELETE', `/keys/${id}`);
  expect((await call('GET', '/tags', { cookie })).status).toBe(401);
});

test("signing out ends every copy of the cookie, and none of the key's other sessions", async () => {
  const [cookie, second, other] = [await signIn(), await signIn(), await signIn()];
  for (const each of [cookie, second]) {
    expect((await call('DELETE', '/session', { cookie: each, origin: weir.url })).status).toBe(204);
  }
  const statuses = [cookie, second, other].map(async (each) => (await call('GET', '/tags', { cookie: each })).status);
  expect(await Promise.all(statuses)).toEqual([401, 401, 200]);
});
