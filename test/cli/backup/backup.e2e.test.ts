import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { fill, finish, type Sample, TEST_KEY } from '../../compatibility/sample.ts';
import { chain, http } from '../../support/calls.ts';
import { executionId, node, post, sleep, until, webhook, workflow } from '../../support/e2e.ts';
import { launch, temporaryFolder } from '../../support/instance.ts';
import { listen } from '../../support/server.ts';
import { begin, cli, folderWith } from '../support.ts';

// The tests follow one another: an instance is backed up and lost, and another takes its place.
const folder = temporaryFolder();
const archive = join(folder, 'backup.tar.gz');
const BACKLOG = 50;
const DRAFT_DATA = { global: { cursor: 7 } };
let source: Awaited<ReturnType<typeof launch>>;
let target: typeof source;
let server: Awaited<ReturnType<typeof listen>>;
let sample: Sample;
let draftId: string;
let isOutsideUp = false;
let busy: { id: string; path: string; executions: string[] };
let oauth: { credentialId: string; path: string };

const callsTo = (path: string) => server.received.filter(({ url }) => url.pathname === path);
const pathOf = (hook: { url: string }) => new URL(hook.url).pathname;

beforeAll(async () => {
  server = await listen(async ({ url }) => {
    if (url.pathname === '/token') return { json: { access_token: 'issued-once', expires_in: 3600 } };
    if (url.pathname === '/work') await until(() => isOutsideUp, 600_000);
    return { status: url.pathname === '/events' && !isOutsideUp ? 503 : 200, json: {} };
  });
  [source, target] = await Promise.all([launch({ vars: { WEIR_ENCRYPTION_KEY: TEST_KEY } }), launch()]);
});

afterAll(async () => {
  isOutsideUp = true;
  server.close();
  await Promise.all([source.stop(), target.stop()]);
  rmSync(folder, { recursive: true });
});

test('a running instance is backed up, with work that is running, queued, waiting and undelivered', async () => {
  sample = await fill(source);
  draftId = (await source.api('POST', '/workflows', workflow([webhook()], { staticData: DRAFT_DATA }))).id;
  const settings = { flow: { concurrency: { limit: 1 } } };
  const hook = await source.publish(
    workflow([webhook(), post('Work', `${server.url}/work`, '={{ { n: $json.body.n } }}')], { settings }),
  );
  busy = { id: hook.id, path: pathOf(hook), executions: [] };
  // Together they are more than a page.
  for (let n = 0; n < BACKLOG; n++) {
    const sent = { json: { n, text: 'x'.repeat(30_000) }, headers: { 'idempotency-key': `event-${n}` } };
    busy.executions.push(executionId(await hook.send(sent)));
  }

  const grant = { grantType: 'clientCredentials', clientId: 'a', clientSecret: 'a-client-secret' };
  const credentials = await source.credential('oAuth2Api', { ...grant, accessTokenUrl: `${server.url}/token` });
  const caller = await source.publish(chain(http({ url: `${server.url}/api` }, { credentials })));
  oauth = { credentialId: credentials.oAuth2Api.id, path: pathOf(caller) };
  await source.api('PUT', `/destinations/credential:${oauth.credentialId}`, { concurrency: 3 });
  const retry = { delaysSeconds: Array.from({ length: 20 }, (_, index) => (index < 10 ? 3 : 10)) };
  await source.api('POST', '/webhooks', {
    url: `${server.url}/events`,
    events: ['execution.completed'],
    workflowId: caller.id,
    retry,
  });
  await caller.run();
  const clock = node('Clock', 'scheduleTrigger', 1.2, {
    rule: { interval: [{ field: 'seconds', secondsInterval: 1 }] },
  });
  await source.publish(workflow([clock, post('Tick', `${server.url}/tick`)]));
  await until(() => ['/work', '/events', '/tick'].every((path) => callsTo(path).length > 0));

  const { json, stderr } = await cli(['backup', archive, '--json'], source);
  expect(json, stderr).toMatchObject({ rows: { 'D1.workflows': 7, 'COURIERS.deliveries': 1 }, missing: [] });
  expect(json.rows['D1.executions']).toBeUndefined();
  const text = gunzipSync(readFileSync(archive)).toString();
  expect(text).not.toMatch(new RegExp(`a-client-secret|issued-once|${sample.testApiKey}|${TEST_KEY}`));

  const ticks = callsTo('/tick').length;
  await until(() => callsTo('/tick').length > ticks + 1);
  expect((await cli(['restore', archive], source)).stderr).toContain('A restore needs an empty instance');
  await source.kill();
});

test('a backup that is interrupted leaves no file', async () => {
  const silent = await listen(() => new Promise(() => {}));
  const cwd = folderWith();
  const { child, exited } = begin(['backup', 'a.tar.gz'], { url: silent.url, cwd });
  await until(() => silent.received.length > 0 && readdirSync(cwd).length > 0);
  child.kill('SIGINT');
  await exited;
  silent.close();
  expect([child.signalCode, readdirSync(cwd)]).toEqual(['SIGINT', []]);
});

test('a damaged archive and a wrong key are refused before anything is written', async () => {
  const damaged = join(folder, 'damaged.tar.gz');
  writeFileSync(damaged, readFileSync(archive).subarray(0, -100));
  const refusals = await Promise.all([cli(['restore', damaged], target), cli(['restore', archive], target)]);
  expect(refusals).toMatchObject([
    { code: 1, stderr: expect.stringContaining('is damaged') },
    { code: 1, stderr: expect.stringContaining('made under another encryption key') },
  ]);
  const newer = { archive: 'a', formats: { D1: 1000 }, keyIds: [] };
  expect((await target.attempt('POST', '/restore', newer)).body.code).toBe('archive_too_new');
  expect(await target.api('GET', '/status')).toMatchObject({ pausedByRestore: false, data: [] });
  expect((await target.api('GET', '/backup/files')).data).toEqual([]);
});

test('a restore that broke off is run again, and the instance then stores events and sends nothing', async () => {
  await target.restart({ WEIR_PREVIOUS_ENCRYPTION_KEY: TEST_KEY });
  const proxy = await listen(async ({ method, url, headers, bytes, text }) => {
    if (text.includes('"name":"variables"')) return { status: 500, json: { message: 'Broken off.' } };
    const init = { method, headers: { 'x-n8n-api-key': String(headers['x-n8n-api-key']) }, body: bytes };
    return { status: (await fetch(target.url + url.pathname + url.search, init)).status };
  });
  server.received.length = 0;
  expect(await cli(['restore', archive], proxy)).toMatchObject({ code: 1, stderr: expect.stringContaining('again') });
  proxy.close();
  expect((await target.attempt('POST', '/restore/resume')).body.code).toBe('restore_unfinished');
  expect((await cli(['restore', archive, '--json'], target)).json.paused).toBe(true);

  busy.executions.push(executionId(await target.send(busy.path, { json: { n: BACKLOG } })));
  const repeat = { json: { n: 3, text: 'x'.repeat(30_000) }, headers: { 'idempotency-key': 'event-3' } };
  expect(executionId(await target.send(busy.path, repeat))).toBe(busy.executions[3]);
  // A start runs the sweep, which wakes every Durable Object.
  await target.restart();
  await until(async () => (await target.api('GET', `/executions?workflowId=${busy.id}`)).data.length === BACKLOG + 1);
  await sleep(3000);
  expect(server.received).toEqual([]);
  expect(await target.api('GET', `/status?workflowId=${busy.id}`)).toMatchObject({
    pausedByRestore: true,
    data: [{ load: { queued: BACKLOG + 1, running: 0 } }],
  });
});

test('once it is resumed, the restored instance finishes all of it', async () => {
  isOutsideUp = true;
  expect((await cli(['resume', '--json'], target)).json).toEqual({ workflows: 7, subscriptions: 2 });
  await finish(target, sample);
  expect((await target.api('GET', `/workflows/${draftId}`)).staticData).toEqual(DRAFT_DATA);
  await until(() => callsTo('/events').length > 0 && callsTo('/tick').length > 0);

  await target.finished(await target.send(oauth.path, { json: {} }));
  expect([callsTo('/api')[0].headers.authorization, callsTo('/token')]).toEqual(['Bearer issued-once', []]);
  const { limits } = await target.api('GET', `/destinations/credential:${oauth.credentialId}`);
  expect(limits).toMatchObject({ concurrency: 3 });

  for (const id of busy.executions) expect((await target.finished(id)).status).toBe('success');
  expect(callsTo('/work').map(({ text }) => JSON.parse(text).n)).toEqual(busy.executions.map((_, n) => n));
  expect((await target.api('GET', '/status')).pausedByRestore).toBe(false);
});
