import { expect, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import type { Services } from '../../../src/nodes/services.ts';
import { manual, run } from '../../support/engine.ts';
import { agent, ai, KEY, modelServer, uses, withSubNodes } from './support.ts';

const calculator = ai('Calculator', 'toolCalculator', 1);
const flow = (type: string, version: number, parameters: object, credential = '') =>
  withSubNodes(manual(), agent({ options: { systemMessage: 'Rules' } }), [
    ai('Model', type, version, parameters, uses(credential)),
    calculator,
  ]);

test.each([
  [
    'lmChatOpenAi',
    'openAiApi',
    { model: 'o3', options: { maxTokens: 9, reasoningEffort: 'low', extraBody: '{"seed":1}' } },
    '/chat/completions',
    { model: 'o3', max_completion_tokens: 9, reasoning_effort: 'low', seed: 1 },
  ],
  [
    'lmOpenAi',
    'openAiApi',
    { model: 'gpt-4o', options: { topP: 0.5, frequencyPenalty: 1 } },
    '/chat/completions',
    { top_p: 0.5, frequency_penalty: 1 },
  ],
  [
    'lmChatOpenRouter',
    'openRouterApi',
    { options: { providerRouting: { order: 'a, b' } } },
    '/chat/completions',
    { provider: { order: ['a', 'b'] } },
  ],
  [
    'lmChatGroq',
    'groqApi',
    { options: { maxTokensToSample: 9, temperature: 0 } },
    '/chat/completions',
    { max_tokens: 9, temperature: 0 },
  ],
  [
    'lmChatDeepSeek',
    'deepSeekApi',
    { options: { responseFormat: 'json_object' } },
    '/chat/completions',
    { model: 'deepseek-chat', response_format: { type: 'json_object' } },
  ],
  ['lmChatXAiGrok', 'xAiApi', { model: 'grok-4' }, '/chat/completions', { model: 'grok-4' }],
  [
    'lmChatMistralCloud',
    'mistralCloudApi',
    { options: { safeMode: true, randomSeed: 4 } },
    '/chat/completions',
    { safe_prompt: true, random_seed: 4 },
  ],
  [
    'lmChatOllama',
    'ollamaApi',
    { options: { numPredict: 9, keepAlive: '1h' } },
    '/v1/chat/completions',
    { model: 'llama3.2', max_tokens: 9 },
  ],
  [
    'lmChatAzureOpenAi',
    'azureOpenAiApi',
    { model: 'mine' },
    '/openai/deployments/mine/chat/completions?api-version=2024-10-21',
    {},
  ],
  [
    'weir.lmChatWorkersAi',
    'workersAiApi',
    { authentication: 'workersAiApi', model: '@cf/a' },
    '/accounts/acc/ai/v1/chat/completions',
    { model: '@cf/a' },
  ],
])('%s sends its options to its own path', async (type, credential, parameters, path, body) => {
  const { url, received, sent } = await modelServer('Hi');
  const data = { apiKey: KEY, url: `${url}/`, baseUrl: url, endpoint: url, apiVersion: '2024-10-21', accountId: 'acc' };
  const { json } = await run(flow(type, 1, parameters, credential), { credentials: { [credential]: data } });
  expect(json('Root')).toEqual([{ output: 'Hi' }]);
  const [{ url: called, headers }] = received;
  expect(called.pathname + called.search).toBe(path);
  expect(headers).toMatchObject(
    credential === 'azureOpenAiApi' ? { 'api-key': KEY } : { authorization: `Bearer ${KEY}` },
  );
  expect(sent()).toMatchObject(body);
});

test('an instruct model continues a text', async () => {
  const server = await modelServer({ json: { choices: [{ text: 'More', finish_reason: 'stop' }] } });
  const definition = withSubNodes(manual(), ai('Root', 'chainLlm', 1, { prompt: 'Start' }), [
    ai('Model', 'lmOpenAi', 1, {}, uses('openAiApi')),
  ]);
  expect((await run(definition, server)).json('Root')).toEqual([{ text: 'More' }]);
  expect([server.received[0].url.pathname, server.sent().prompt]).toEqual([
    '/v1/completions',
    expect.stringContaining('Start'),
  ]);
});

test('Gemini gets its own protocol, and its signed call back with the result', async () => {
  const answer = (part: object) => ({
    json: {
      candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }],
      usageMetadata: { promptTokenCount: 4, candidatesTokenCount: 1 },
    },
  });
  const call = { functionCall: { name: 'Calculator', args: { input: '1+1' } }, thoughtSignature: 'signed' };
  const { url, received, sent } = await modelServer(answer(call), answer({ text: 'Two' }));
  const safety = { category: 'HARM_CATEGORY_HARASSMENT', threshold: 'BLOCK_NONE' };
  const parameters = {
    modelName: 'models/gemini-2.0-flash',
    options: { maxOutputTokens: 9, safetySettings: { values: [safety] } },
  };
  const credentials = { googlePalmApi: { host: url, apiKey: KEY } };
  const { json, runData } = await run(flow('lmChatGoogleGemini', 1, parameters, 'googlePalmApi'), { credentials });
  expect([json('Root'), runData.Root[0].metadata?.tokenUsage?.totalTokens]).toEqual([[{ output: 'Two' }], 10]);
  expect([received[0].url.pathname, received[0].headers['x-goog-api-key']]).toEqual([
    '/v1beta/models/gemini-2.0-flash:generateContent',
    KEY,
  ]);
  expect(sent()).toMatchObject({
    systemInstruction: { parts: [{ text: 'Rules' }] },
    generationConfig: { maxOutputTokens: 9 },
    safetySettings: [safety],
    contents: [
      { role: 'user' },
      { role: 'model', parts: [call] },
      { parts: [{ functionResponse: { name: 'Calculator' } }] },
    ],
  });
});

test('Anthropic gets its own protocol, and its signed thinking back with the result', async () => {
  const answer = (content: object[], stop_reason: string) => ({
    json: { type: 'message', content, stop_reason, usage: { input_tokens: 4, output_tokens: 1 } },
  });
  const call = [
    { type: 'thinking', thinking: 'Hm', signature: 'signed' },
    { type: 'tool_use', id: 't1', name: 'Calculator', input: { input: '1+1' } },
  ];
  const { url, received, sent } = await modelServer(
    answer(call, 'tool_use'),
    answer([{ type: 'text', text: 'Two' }], 'end_turn'),
  );
  const definition = flow('lmChatAnthropic', 1.3, { options: { thinking: true } }, 'anthropicApi');
  expect((await run(definition, { credentials: { anthropicApi: { url, apiKey: KEY } } })).json('Root')).toEqual([
    { output: 'Two' },
  ]);
  expect([received[0].url.pathname, received[0].headers]).toMatchObject([
    '/v1/messages',
    { 'x-api-key': KEY, 'anthropic-version': '2023-06-01' },
  ]);
  expect(sent()).toMatchObject({
    model: 'claude-sonnet-4-5-20250929',
    thinking: { type: 'enabled', budget_tokens: 1024 },
    system: [{ text: 'Rules' }],
    messages: [
      { role: 'user' },
      { content: call },
      { content: [{ type: 'tool_result', tool_use_id: 't1', content: '2' }] },
    ],
  });
});

test("the AI binding's own form of answer is understood, and a Worker without the binding says so", async () => {
  const answers = [
    { response: null, tool_calls: [{ name: 'Calculator', arguments: { input: '1+1' } }] },
    { response: 'Two' },
  ];
  const calls: [string, { messages: object[] }][] = [];
  const workersAi: Services['workersAi'] = async ({ url, body }) =>
    Response.json(answers[calls.push([new URL(url).pathname, JSON.parse(String(body))]) - 1]);
  const definition = flow('weir.lmChatWorkersAi', 1, { model: '@cf/a/b' });
  expect((await run(definition, { services: { workersAi } })).json('Root')).toEqual([{ output: 'Two' }]);
  expect([calls[1][0], calls[1][1].messages.at(-1)]).toMatchObject(['/@cf/a/b', { role: 'tool', content: '2' }]);
  expect((await run(definition)).error?.message).toBe('The Worker has no AI binding.');
});

test('an answer that is not of the protocol fails with its cause', async () => {
  const server = await modelServer({ body: '<html>Sign in</html>' });
  expect((await run(flow('lmChatOpenAi', 1, {}, 'openAiApi'), server)).error?.message).toContain(
    "The model's answer cannot be read",
  );
});

test('options that a model cannot honour are refused by name', async () => {
  const refused = async (...model: Parameters<typeof flow>) =>
    (await checkWorkflow(flow(...model), catalog)).map(({ severity, field }) => `${severity} ${field}`);
  expect(await refused('lmChatOpenAi', 1.3, { builtInTools: {}, options: {} })).toEqual([]);
  expect(await refused('lmChatOpenAi', 1.3, { builtInTools: { webSearch: {} } })).toEqual([
    'error builtInTools.webSearch',
  ]);
  expect(await refused('lmChatOllama', 1, { options: { numCtx: 1 } })).toEqual(['error options.numCtx']);
});
