import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { accessibilityFaults, button, openConsole, shows } from '../../console/support/browser.ts';
import {
  api,
  credential,
  finished,
  outputOf,
  publish,
  startServer,
  unique,
  until,
  webhook,
  weir,
} from '../../support/e2e.ts';
import { postJson } from '../../support/waiting.ts';
import { agent, ai, chatModel, completion, events, KEY, modelServer, withSubNodes } from './support.ts';

const modelAt = async (url: string) =>
  chatModel('Model', { maxRetries: 0 }, { credentials: await credential('openAiApi', { apiKey: KEY, url }) });
const linesOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const streamedText = (text: string) =>
  linesOf(text)
    .map(({ content = '' }) => content)
    .join('');

async function publishChat(modelUrl: string, parameters: object = {}, rest: object = {}) {
  const webhookId = unique();
  const trigger = ai('Chat', 'chatTrigger', 1.2, { public: true, ...parameters }, { webhookId, ...rest });
  const definition = withSubNodes(trigger, agent({ promptType: 'auto' }, 2.2), [
    await modelAt(modelUrl),
    ai('Memory', 'memoryBufferWindow', 1.3, { contextWindowLength: 20 }),
  ]);
  definition.connections.Memory.ai_memory[0]?.push({ node: 'Chat', type: 'ai_memory', index: 0 });
  await publish(definition);
  return `${weir.url}/webhook/${webhookId}/chat`;
}

test('messages that arrive together are all remembered, each beside its answer', async () => {
  const echo = await startServer((request) =>
    completion(`re ${JSON.parse(request.text).messages.at(-1).content}`, request),
  );
  const url = await publishChat(echo.url, { options: { loadPreviousSession: 'memory' } });
  const said = ['a', 'b', 'c', 'd', 'e', 'f'];
  const answers = await Promise.all(
    said.map(async (chatInput) => (await postJson(url, { sessionId: 's', chatInput })).json()),
  );
  expect(answers).toEqual(said.map((text) => ({ output: `re ${text}` })));
  const { data } = await (await postJson(url, { action: 'loadPreviousSession', sessionId: 's' })).json();
  const texts = data.map(({ kwargs }) => kwargs.content);
  expect(said.map((_, index) => texts.slice(2 * index, 2 * index + 2)).sort()).toEqual(
    said.map((text) => [text, `re ${text}`]),
  );
});

test('a message that is hidden from the page is not among the earlier messages', async () => {
  const webhookId = unique();
  const options = { loadPreviousSession: 'memory' };
  const messageValues = [
    { message: 'The discount code is 7', hideFromUI: true },
    { type: 'ai', message: 'Welcome' },
  ];
  const definition = withSubNodes(
    ai('Chat', 'chatTrigger', 1.2, { public: true, options }, { webhookId }),
    ai('Root', 'memoryManager', 1.1, { mode: 'insert', messages: { messageValues } }),
    [ai('Memory', 'memoryBufferWindow', 1.3)],
  );
  definition.connections.Memory.ai_memory[0]?.push({ node: 'Chat', type: 'ai_memory', index: 0 });
  await publish(definition);
  const url = `${weir.url}/webhook/${webhookId}/chat`;
  await postJson(url, { sessionId: 's', chatInput: 'Hi' });
  const { data } = await (await postJson(url, { action: 'loadPreviousSession', sessionId: 's' })).json();
  expect(data.map(({ kwargs }) => kwargs.content)).toEqual(['Welcome']);
});

test('words reach the sender while the model still writes, and a break ends the stream with an error', async () => {
  const next = Promise.withResolvers<void>();
  const model = createServer(async (_, answer) => {
    answer.writeHead(200, { 'content-type': 'text/event-stream' });
    answer.write(`data: ${JSON.stringify({ choices: [{ delta: { content: 'Early' } }] })}\n\n`);
    await next.promise;
    answer.end();
  });
  await once(model.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void model.close().closeAllConnections());
  const subs = [await modelAt(`http://127.0.0.1:${(model.address() as AddressInfo).port}`)];
  const hook = await publish(withSubNodes(webhook({ responseMode: 'streaming' }), agent({}, 2.2), subs));
  const response = await hook.send({ json: {} });
  let text = '';
  for await (const piece of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += piece;
    if (text.includes('Early')) next.resolve();
  }
  expect(linesOf(text)).toMatchObject([
    { type: 'begin' },
    { type: 'item', content: 'Early', metadata: { nodeName: 'Root' } },
    { type: 'error' },
  ]);
  expect((await finished(response)).status).toBe('error');
});

test('a chat keeps to its settings: not public, a password, files', async () => {
  const { url: model } = await modelServer('Seen');
  expect((await postJson(await publishChat(model, { public: false }), { chatInput: 'x' })).status).toBe(404);

  const credentials = await credential('httpBasicAuth', { user: 'u', password: 'open sesame' });
  const url = await publishChat(model, { authentication: 'basicAuth' }, { credentials });
  expect([(await fetch(url)).status, (await postJson(url)).status]).toEqual([401, 401]);
  const headers = { authorization: `Basic ${btoa('u:open sesame')}` };
  expect((await postJson(url, [], headers)).status).toBe(400);
  const body = new FormData();
  for (const [name, value] of Object.entries({ sessionId: 's', chatInput: 'Look', metadata: '{"a":1}' }))
    body.set(name, value);
  body.append('files', new Blob(['abc'], { type: 'text/plain' }), 'a.txt');
  const response = await fetch(url, { method: 'POST', headers, body });
  expect(await response.json()).toEqual({ output: 'Seen' });
  const file = {
    fileName: 'a.txt',
    fileSize: '3 B',
    fileType: 'text',
    mimeType: 'text/plain',
    fileExtension: 'txt',
    binaryKey: 'data0',
  };
  expect(outputOf(await finished(response), 'Chat')).toEqual([
    { sessionId: 's', chatInput: 'Look', metadata: { a: 1 }, files: [file] },
  ]);
});

test('the hosted page shows answers as text, and the conversation again after a reload', async () => {
  const { url: model } = await modelServer('Use <b>bold</b> words');
  const options = { title: '<Help>', responseMode: 'streaming', loadPreviousSession: 'memory' };
  const page = await openConsole(await publishChat(model, { initialMessages: 'Hi <i>', options }), { signedIn: false });
  await page.getByLabel('Message', { exact: true }).fill('How?');
  await button(page, 'Send').click();
  await shows(page.getByRole('log'), 'Use <b>bold</b> words');
  await expect.poll(() => button(page, 'Send').isEnabled()).toBe(true);
  await page.reload();
  await expect.poll(() => page.locator('#log p').allInnerTexts()).toEqual(['Hi <i>', 'How?', 'Use <b>bold</b> words']);
  expect(await page.title()).toBe('<Help>');
  expect(await accessibilityFaults(page)).toEqual([]);
});

test('the support chat of the examples looks an order up, waits for an approval, and streams its answer', async () => {
  const shop = await startServer(() => ({ json: { total: 20 } }));
  const model = await modelServer(
    [['Find_order', { order: 7 }]],
    [['Ask_for_refund', { reason: 'Order 7 broke' }]],
    'You get 20 back',
  );
  await api('POST', '/credentials', { name: 'OpenAI', type: 'openAiApi', data: model.credentials.openAiApi });
  await api('POST', '/variables', { key: 'SHOP_URL', value: shop.url });
  const { id } = await publish(JSON.parse(readFileSync('examples/support-chat.json', 'utf8')));
  const answering = postJson(`${weir.url}/webhook/support/chat`, { sessionId: 's', chatInput: 'Refund order 7' });
  const asked = await until(async () => (await api('GET', `/approvals?workflowId=${id}`)).data[0]);
  expect(asked.message).toBe('Order 7 broke');
  await api('POST', `/approvals/${asked.id}/decision`, { decision: 'approved' });
  const response = await answering;
  expect(streamedText(await response.text())).toBe('You get 20 back');
  expect(shop.received.map(({ url }) => url.pathname)).toEqual(['/orders/7']);
  expect(model.observations().map((told) => JSON.parse(told))).toMatchObject([
    [{ total: 20 }],
    [{ approval: { decision: 'approved' } }],
  ]);
  expect((await finished(response)).data.resultData.runData.Agent[0].metadata.tokenUsage.totalTokens).toBe(30);
});

const claudeSays = (text: string) => ({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } });
const geminiSays = (text: string, more = {}) => ({ candidates: [{ content: { parts: [{ text }] }, ...more }] });

test.each([
  ['lmChatGoogleGemini', 'googlePalmApi', [geminiSays('One'), geminiSays(' two', { finishReason: 'STOP' })]],
  [
    'lmChatAnthropic',
    'anthropicApi',
    [
      { type: 'message_start', message: { id: 'm', usage: { input_tokens: 4 } } },
      { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
      ...['One', ' two'].map(claudeSays),
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: { output_tokens: 2 } },
      { type: 'message_stop' },
    ],
  ],
])('%s streams in its own protocol on the Worker', async (type, credentialType, chunks) => {
  const { url } = await modelServer(events(chunks));
  const credentials = await credential(credentialType, { apiKey: KEY, url, host: url });
  const hook = await publish(
    withSubNodes(webhook({ responseMode: 'streaming' }), agent({}, 3), [ai('Model', type, 1, {}, { credentials })]),
  );
  const response = await hook.send({ json: {} });
  expect(streamedText(await response.text())).toBe('One two');
  expect(outputOf(await finished(response), 'Root')).toEqual([{ output: 'One two' }]);
});

test('the HTTP tool reads a page on the Worker', async () => {
  const site = await startServer(() => ({ body: '<p>Plain <b>words</b></p>' }));
  const model = await modelServer([['Page', {}]], 'Read');
  const tool = ai('Page', 'toolHttpRequest', 1.1, { url: site.url, optimizeResponse: true, responseType: 'text' });
  await (await publish(withSubNodes(webhook(), agent(), [await modelAt(model.url), tool]))).run();
  expect(model.observations()).toEqual(['Plain words']);
});
