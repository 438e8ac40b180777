import { createHmac } from 'node:crypto';
import { sign } from '@octokit/webhooks-methods';
import Stripe from 'stripe';
import { expect, test } from 'vitest';
import { api, credential, finished, node, outputOf, unique } from '../../../support/e2e.ts';
import { located } from '../cases.ts';
import { vendor } from '../harness.ts';
import { activate, deliver, save } from './services.ts';

const hmac = (secret: string, text: string, encoding: 'hex' | 'base64') =>
  createHmac('sha256', secret).update(text).digest(encoding);
const itemsOf = async (response: Response) => outputOf(await finished(response), 'Trigger');
const outcomeOf = (response: Response) => [response.status, response.headers.has('weir-execution-id')];
const LEFT_OUT = [200, false];
const url = expect.stringMatching(/\/webhook\/[\w-]+\/webhook$/);
const gone = { status: 404, json: {} };

test('GitHub: a hook is created, changed in place and deleted, and its ping starts nothing', async () => {
  const webhookId = unique();
  const config = { url, secret: expect.any(String), content_type: 'json', insecure_ssl: '0' };
  const list = { to: 'GET /repos/o/r/hooks', query: { per_page: '100' } };
  const github = await vendor([
    { ...list, reply: [{ id: 1, config: { url: 'https://example.com' } }] },
    { to: 'POST /repos/o/r/hooks', json: { name: 'web', config, events: ['push'], active: true }, reply: { id: 7 } },
    { ...list, answer: () => ({ json: [{ id: 7, config: JSON.parse(github.received[1].text).config }] }) },
    { to: 'PATCH /repos/o/r/hooks/7', json: { config, events: ['*'], active: true }, reply: { id: 7 } },
    { to: 'DELETE /repos/o/r/hooks/7', answer: gone },
  ]);
  const credentials = await credential('githubApi', { server: github.url, accessToken: 'ghp' });
  const trigger = (events: string[]) =>
    node('Trigger', 'githubTrigger', 1, { owner: located('o'), repository: 'r', events }, { credentials, webhookId });
  const hook = await activate(trigger(['push']));
  const { secret } = JSON.parse(github.received[1].text).config;
  const send = async (event: string) =>
    deliver(hook.url, '{"ref":"main"}', {
      'x-github-event': event,
      'x-hub-signature-256': await sign(secret, '{"ref":"main"}'),
    });

  expect(outcomeOf(await send('ping'))).toEqual(LEFT_OUT);
  await save(hook.id, trigger(['*']));
  expect(await itemsOf(await send('push'))).toEqual([
    { body: { ref: 'main' }, headers: expect.objectContaining({ 'x-github-event': 'push' }), query: {} },
  ]);
  await api('POST', `/workflows/${hook.id}/deactivate`);
  await github.verify();
});

test('Stripe: the secret that Stripe chose outlasts a change of events', async () => {
  const stripe = await vendor(
    [
      {
        to: 'POST /webhook_endpoints',
        form: { url, 'enabled_events[0]': 'a.b' },
        reply: { id: 'we_1', secret: 'whsec_1' },
      },
      {
        to: 'POST /webhook_endpoints/we_1',
        form: { url, 'enabled_events[0]': 'invoice.paid', disabled: 'false' },
        reply: { id: 'we_1' },
      },
      { to: 'DELETE /webhook_endpoints/we_1' },
    ],
    { authorization: 'Bearer sk_1' },
  );
  const credentials = await credential('stripeApi', { baseUrl: stripe.url, secretKey: 'sk_1' });
  const trigger = (event: string) => node('Trigger', 'stripeTrigger', 1, { events: [event] }, { credentials });
  const hook = await activate(trigger('a.b'));
  await save(hook.id, trigger('invoice.paid'));
  const send = (type: string, secret = 'whsec_1') => {
    const payload = JSON.stringify({ id: 'evt_1', type });
    return deliver(hook.url, payload, {
      'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret }),
    });
  };

  expect((await send('invoice.paid', 'whsec_2')).status).toBe(401);
  expect(outcomeOf(await send('a.b'))).toEqual(LEFT_OUT);
  expect(await itemsOf(await send('invoice.paid'))).toEqual([{ id: 'evt_1', type: 'invoice.paid' }]);
  await api('DELETE', `/workflows/${hook.id}`);
  await stripe.verify();
});

test("Shopify: deliveries are checked with the app's secret, and a new topic replaces the old", async () => {
  const subscribe = (topic: string, id: number) => [
    { to: 'GET /webhooks.json', query: { topic, address: url }, reply: { webhooks: [] } },
    {
      to: 'POST /webhooks.json',
      json: { webhook: { topic, address: url, format: 'json' } },
      reply: { webhook: { id } },
    },
  ];
  const shopify = await vendor(
    [...subscribe('orders/create', 1), ...subscribe('orders/paid', 2), { to: 'DELETE /webhooks/1.json' }],
    { 'x-shopify-access-token': 'shpat' },
  );
  const credentials = await credential('shopifyAccessTokenApi', {
    baseUrl: shopify.url,
    shopSubdomain: 'shop',
    accessToken: 'shpat',
    appSecretKey: 'shpss',
  });
  const trigger = (topic: string) =>
    node('Trigger', 'shopifyTrigger', 1, { authentication: 'accessToken', topic }, { credentials });
  const hook = await activate(trigger('orders/create'));
  const headers = { 'x-shopify-topic': 'orders/create', 'x-shopify-hmac-sha256': hmac('shpss', '{"id":1}', 'base64') };

  expect(await itemsOf(await deliver(hook.url, '{"id":1}', headers))).toEqual([{ id: 1 }]);
  expect((await deliver(hook.url, '{"id":2}', headers)).status).toBe(401);
  await save(hook.id, trigger('orders/paid'));
  await shopify.verify();
});

test('Typeform: answers come under their questions', async () => {
  const typeform = await vendor([{ to: '' }, { to: '', answer: { status: 204 } }]);
  const credentials = await credential('typeformApi', { baseUrl: typeform.url, accessToken: 'tfp' });
  const hook = await activate(node('Trigger', 'typeformTrigger', 1, { formId: 'F' }, { credentials }));
  const [{ method, url: at, text }] = typeform.received;
  expect(`${method} ${at.pathname}`).toMatch(/^PUT \/forms\/F\/webhooks\/weir-\w+$/);
  expect(JSON.parse(text)).toEqual({ url: hook.url, secret: expect.any(String), enabled: true, verify_ssl: true });

  const fields = [
    { id: 'a', title: 'Name?' },
    { id: 'b', title: 'Size, {{field:a}}?' },
    { id: 'c', title: 'Extras' },
  ];
  const answers = [
    { field: { id: 'a' }, type: 'text', text: 'A' },
    { field: { id: 'b' }, type: 'choice', choice: { label: 'L' } },
    { field: { id: 'c' }, type: 'choices', choices: { labels: ['x'], other: 'y' } },
  ];
  const body = JSON.stringify({ event_id: 'e', form_response: { definition: { fields }, answers } });
  const response = await deliver(hook.url, body, {
    'typeform-signature': `sha256=${hmac(JSON.parse(text).secret, body, 'base64')}`,
  });
  expect(await itemsOf(response)).toEqual([{ 'Name?': 'A', 'Size, [field:a]?': 'L', Extras: ['x', 'y'] }]);
  await api('POST', `/workflows/${hook.id}/deactivate`);
  expect(typeform.received[1]).toMatchObject({ method: 'DELETE', url: at });
});

test('Slack: the challenge is answered, and events are filtered, resolved and given their files', async () => {
  const slack = await vendor(
    [
      { to: 'GET /users.info', query: { user: 'U1' }, reply: { user: { name: 'ada' } } },
      { to: 'GET /conversations.info', query: { channel: 'C1' }, reply: { channel: { name: 'dev' } } },
      { to: 'GET /file', answer: { body: 'hi' } },
    ],
    { authorization: 'Bearer xoxb' },
  );
  const credentials = await credential('slackApi', {
    baseUrl: slack.url,
    accessToken: 'xoxb',
    signatureSecret: 'signing',
  });
  const parameters = {
    trigger: ['message'],
    channelId: located('C1'),
    downloadFiles: true,
    options: { resolveIds: true, userIds: ['BOT'] },
  };
  const hook = await activate(node('Trigger', 'slackTrigger', 1, parameters, { credentials }));
  const send = (json: object) => {
    const [body, time] = [JSON.stringify(json), Math.floor(Date.now() / 1000)];
    return deliver(hook.url, body, {
      'x-slack-request-timestamp': time,
      'x-slack-signature': `v0=${hmac('signing', `v0:${time}:${body}`, 'hex')}`,
    });
  };

  expect(await (await send({ type: 'url_verification', challenge: 'abc' })).text()).toContain('abc');
  const event = {
    type: 'message',
    channel: 'C1',
    user: 'U1',
    files: [{ name: 'a.txt', url_private_download: `${slack.url}/file` }],
  };
  for (const other of [{ channel: 'C2' }, { user: 'BOT' }, { type: 'app_mention' }])
    expect(outcomeOf(await send({ event: { ...event, ...other } }))).toEqual(LEFT_OUT);
  expect(await itemsOf(await send({ event_id: 'e', event }))).toEqual([
    { ...event, user_resolved: 'ada', channel_resolved: 'dev' },
  ]);
  await slack.verify();
});

test('a trigger whose credential has no signing secret is not published', async () => {
  const credentials = await credential('slackApi', { baseUrl: (await vendor([])).url, accessToken: 'xoxb' });
  const { status, body } = await activate(
    node('Trigger', 'slackTrigger', 1, { trigger: ['message'] }, { credentials }),
  );
  expect([status, body.message]).toEqual([400, expect.stringContaining('"signatureSecret"')]);
});
