import { expect, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { filesInMemory, manual, run } from '../../support/engine.ts';
import { ai, KEY, type Line, modelServer, uses, withSubNodes } from './support.ts';

const OLDER = 'n8n-nodes-base.openAi';
const flow = (type: string, parameters: object) =>
  withSubNodes(
    manual(),
    ai('Root', type, 1.1, parameters, uses('openAiApi')),
    type === OLDER ? [] : [ai('Calculator', 'toolCalculator', 1)],
  );

async function call(type: string, parameters: object, ...lines: Line[]) {
  const server = await modelServer(...lines);
  const files = filesInMemory();
  const items = [
    { json: {}, binary: { data: await files.write(Buffer.from('abc'), { mimeType: 'audio/ogg', fileName: 'voice' }) } },
  ];
  const result = await run(flow(type, parameters), { ...server, items, services: { files } });
  const [request] = server.received;
  expect(request.headers.authorization).toBe(`Bearer ${KEY}`);
  return { ...result, server, request, route: `${request.method} ${request.url.pathname}${request.url.search}` };
}

const user = { role: 'user', content: 'c' };

test('a message uses its tools, gives parsed JSON, and records its tokens', async () => {
  const parameters = {
    modelId: { __rl: true, value: 'gpt-4o' },
    messages: { values: [{ content: 'c' }] },
    jsonOutput: true,
    options: { maxTokens: 5 },
  };
  const { json, server, runData } = await call('openAi', parameters, [['Calculator', { input: '1+1' }]], '{"a":2}');
  expect(json('Root')).toEqual([
    { index: 0, message: { role: 'assistant', content: { a: 2 } }, finish_reason: 'stop' },
  ]);
  expect(server.sent(0)).toMatchObject({
    model: 'gpt-4o',
    max_tokens: 5,
    response_format: { type: 'json_object' },
    messages: [{ role: 'system' }, user],
  });
  expect(server.observations()).toEqual(['2']);
  expect(runData.Root).toMatchObject([{ metadata: { tokenUsage: { totalTokens: 20 } } }]);
});

test.each([
  [
    'openAi',
    { operation: 'classify', input: 'i', simplify: true },
    { results: [{ flagged: true, categories: {} }] },
    '/moderations',
    { input: 'i' },
    { flagged: true },
  ],
  [
    'openAi',
    { resource: 'image', prompt: 'p', options: { returnImageUrls: true, dalleQuality: 'hd' } },
    { data: [{ url: 'u' }] },
    '/images/generations',
    { prompt: 'p', model: 'dall-e-3', response_format: 'url', quality: 'hd' },
    { url: 'u' },
  ],
  [
    'openAi',
    { resource: 'image', operation: 'analyze', text: 't', inputType: 'base64' },
    { choices: [{ message: { content: 'cat' } }] },
    '/chat/completions',
    {
      model: 'gpt-4o',
      max_tokens: 300,
      messages: [
        {
          role: 'user',
          content: [
            { type: 'text', text: 't' },
            { type: 'image_url', image_url: { url: 'data:audio/ogg;base64,YWJj', detail: 'auto' } },
          ],
        },
      ],
    },
    { content: 'cat' },
  ],
  [
    OLDER,
    { prompt: 'p', options: { maxTokens: 5, topP: 0.5 } },
    { choices: [{ text: 't' }] },
    '/completions',
    { model: 'gpt-3.5-turbo-instruct', prompt: 'p', max_tokens: 5, top_p: 0.5 },
    { text: 't' },
  ],
  [
    OLDER,
    { resource: 'chat', chatModel: 'gpt-4', prompt: { messages: [{ content: 'c' }] } },
    { choices: [{ message: user }] },
    '/chat/completions',
    { model: 'gpt-4', messages: [user] },
    { message: user },
  ],
  [
    OLDER,
    { operation: 'moderate', input: 'i' },
    { results: [{ flagged: false }] },
    '/moderations',
    { input: 'i' },
    { flagged: false },
  ],
  [
    OLDER,
    { resource: 'image', prompt: 'p', responseFormat: 'imageUrl' },
    { data: [{ url: 'u' }] },
    '/images/generations',
    { model: 'dall-e-2', prompt: 'p', response_format: 'url' },
    { url: 'u' },
  ],
])('%s with %o', async (type, parameters, answer, path, body, item) => {
  const { json, server, route } = await call(type, parameters, { json: answer });
  expect([route, server.sent(), json('Root')]).toEqual([`POST /v1${path}`, body, [item]]);
});

test.each([
  [
    { resource: 'image', model: 'gpt-image-1', prompt: 'p' },
    { json: { data: [{ b64_json: 'YWJj' }] } },
    '/images/generations',
    { model: 'gpt-image-1', prompt: 'p' },
  ],
  [
    { resource: 'audio', input: 'p' },
    { body: 'abc' },
    '/audio/speech',
    { model: 'tts-1', input: 'p', voice: 'alloy', response_format: 'mp3', speed: 1 },
  ],
])('%o gives a file', async (parameters, answer, path, body) => {
  const { items, files, server, route } = await call('openAi', parameters, answer);
  expect([route, server.sent()]).toEqual([`POST /v1${path}`, body]);
  expect(Buffer.from(await files.read(items('Root')[0].binary?.data as never)).toString()).toBe('abc');
});

test.each([
  [
    { resource: 'audio', operation: 'transcribe', options: { language: 'de' } },
    '/audio/transcriptions',
    { model: 'whisper-1', language: 'de' },
  ],
  [{ resource: 'audio', operation: 'translate' }, '/audio/translations', { model: 'whisper-1' }],
  [{ resource: 'file' }, '/files', { purpose: 'assistants' }],
])('%o uploads the file, under a name with an ending', async (parameters, path, fields) => {
  const { json, request, route } = await call('openAi', parameters, { json: { text: 'heard' } });
  const form = await new Response(request.bytes, {
    headers: { 'content-type': String(request.headers['content-type']) },
  }).formData();
  const { file, ...sent } = Object.fromEntries(form) as { file: File };
  expect([route, sent, json('Root')]).toEqual([`POST /v1${path}`, fields, [{ text: 'heard' }]]);
  expect([file.name, await file.text()]).toEqual([expect.stringMatching(/^voice\.og[ag]$/), 'abc']);
});

test('files are listed and deleted, and an error inside a 200 fails the node', async () => {
  const listed = await call(
    'openAi',
    { resource: 'file', operation: 'list', options: { purpose: 'fine-tune' } },
    { json: { data: [{ id: 'f' }] } },
  );
  expect([listed.route, listed.json('Root')]).toEqual(['GET /v1/files?purpose=fine-tune', [{ id: 'f' }]]);
  const deleted = await call(
    'openAi',
    { resource: 'file', operation: 'deleteFile', fileId: 'f/1' },
    { json: { error: { message: 'No' } } },
  );
  expect([deleted.route, deleted.error?.message]).toEqual([
    'DELETE /v1/files/f%2F1',
    expect.stringContaining('an error: "No"'),
  ]);
});

test('assistants and text edits are refused at publishing', async () => {
  expect(await checkWorkflow(flow('openAi', { resource: 'assistant' }), catalog)).toMatchObject([
    { severity: 'error', field: 'resource' },
  ]);
  expect(await checkWorkflow(flow(OLDER, { operation: 'edit' }), catalog)).toMatchObject([
    { severity: 'error', field: 'operation' },
  ]);
});
