// The items are those that n8n 2.40.7 gave for the same answers of a server on loopback.
import { expect, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { filesInMemory, manual, run } from '../../support/engine.ts';
import { ai, KEY, modelServer, uses, withSubNodes } from './support.ts';

const CREDENTIALS = { openAi: 'openAiApi', googleGemini: 'googlePalmApi', anthropic: 'anthropicApi' };
const ABC = btoa('abc');
const SUM = { input: '1+1' };

const flow = (type: string, version: number, parameters: object) =>
  withSubNodes(manual(), ai('Root', type, version, { modelId: 'm', ...parameters }, uses(CREDENTIALS[type])), [
    ai('Calculator', 'toolCalculator', 1),
  ]);

/** `$URL` in a parameter stands for the server. An answer without `body` is JSON. */
async function call(type: string, version: number, parameters: object, ...answers: object[]) {
  const server = await modelServer(...answers.map((answer) => ('body' in answer ? answer : { json: answer })));
  const files = filesInMemory();
  const fileOf = (mimeType: string) => files.write(Buffer.from('abc'), { mimeType });
  const definition = flow(type, version, JSON.parse(JSON.stringify(parameters).replaceAll('$URL', server.url)));
  expect(await checkWorkflow(definition, catalog)).toEqual([]);
  const result = await run(definition, {
    items: [{ json: {}, binary: { data: await fileOf('image/png'), note: await fileOf('text/csv') } }],
    credentials: { [CREDENTIALS[type]]: { apiKey: KEY, url: `${server.url}/v1`, host: server.url } },
    services: { files },
  });
  const tokens = result.runData.Root[0].metadata?.tokenUsage;
  return { ...result, ...server, output: result.json('Root'), request: server.received.at(-1), tokens };
}

const said = (text: unknown) => ({ type: 'message', content: [{ type: 'output_text', text }] });
const THOUGHT = { type: 'reasoning', summary: [] };
const FUNCTION_CALL = { type: 'function_call', call_id: 'c1', name: 'Calculator', arguments: JSON.stringify(SUM) };
const response = (...output: object[]) => ({ output, error: null, usage: { input_tokens: 7, output_tokens: 3 } });

test('OpenAI 2 uses its tools through the Responses API, and gives parsed JSON', async () => {
  const values = [
    { content: 'Hi' },
    { type: 'image', imageType: 'base64' },
    { type: 'file', fileUrl: 'https://example.com/a.pdf' },
  ];
  const parameters = {
    responses: { values },
    builtInTools: {
      webSearch: { allowedDomains: 'a.example, b.example', country: 'DE', city: '' },
      fileSearch: { vectorStoreIds: '["v"]' },
    },
    options: {
      maxTokens: 20,
      reasoning: { reasoningOptions: { effort: 'low', summary: 'none' } },
      textFormat: { textOptions: { type: 'json_schema', schema: '{"type":"object"}' } },
    },
  };
  const { output, request, sent, tokens } = await call(
    'openAi',
    2.1,
    parameters,
    response(THOUGHT, FUNCTION_CALL),
    response(THOUGHT, said('{"a":2}')),
  );
  expect(output).toEqual([{ output: [said({ a: 2 })] }]);
  expect([request.url.pathname, request.headers.authorization]).toEqual(['/v1/responses', `Bearer ${KEY}`]);
  expect(sent()).toEqual({
    model: 'm',
    input: [
      { role: 'user', content: 'Hi' },
      { role: 'user', content: [{ type: 'input_image', detail: 'auto', image_url: `data:image/png;base64,${ABC}` }] },
      { role: 'user', content: [{ type: 'input_file', file_url: 'https://example.com/a.pdf' }] },
      THOUGHT,
      FUNCTION_CALL,
      { type: 'function_call_output', call_id: 'c1', output: '2' },
    ],
    max_output_tokens: 20,
    reasoning: { effort: 'low' },
    text: { format: { type: 'json_schema', name: 'my_schema', schema: { type: 'object' }, strict: false } },
    tools: [
      {
        type: 'web_search',
        search_context_size: 'medium',
        user_location: { type: 'approximate', country: 'DE' },
        filters: { allowed_domains: ['a.example', 'b.example'] },
      },
      { type: 'file_search', vector_store_ids: ['v'] },
      expect.objectContaining({ type: 'function', name: 'Calculator', strict: false }),
    ],
  });
  expect(tokens).toEqual({ promptTokens: 14, completionTokens: 6, totalTokens: 20 });
});

test('OpenAI 2 adds nothing to a conversation twice', async () => {
  const parameters = { responses: { values: [{ content: 'Hi' }] }, options: { conversationId: 'conv' } };
  const { sent } = await call('openAi', 2, parameters, response(FUNCTION_CALL), response(said('2')));
  expect(sent()).toMatchObject({ conversation: 'conv', input: [{ type: 'function_call_output' }] });
});

test('OpenAI 2 reads an image, and has defaults of its own', async () => {
  const question = { resource: 'image', operation: 'analyze', text: 'What?', imageUrls: 'https://example.com/a.png' };
  const { output, sent } = await call('openAi', 2.1, question, response(said('A cat')));
  expect(output).toEqual([{ 0: said('A cat') }]);
  expect(sent().input[0].content).toEqual([
    { type: 'input_text', text: 'What?' },
    { type: 'input_image', detail: 'auto', image_url: 'https://example.com/a.png' },
  ]);
  const drawn = await call('openAi', 2.2, { resource: 'image', prompt: 'A cat' }, { data: [{ b64_json: ABC }] });
  expect(drawn.sent()).toEqual({ model: 'm', prompt: 'A cat' });
  expect((await call('openAi', 2, { resource: 'file' }, { id: 'f' })).request.text).toContain('user_data');
});

const candidate = (...parts: object[]) => ({ content: { role: 'model', parts }, finishReason: 'STOP' });
const generated = (...parts: object[]) => ({
  candidates: [candidate(...parts)],
  usageMetadata: { promptTokenCount: 7, candidatesTokenCount: 2, thoughtsTokenCount: 1 },
});
const INLINE = { inlineData: { mimeType: 'image/png', data: ABC } };

test('Gemini uses its tools, and gets its signed thought back', async () => {
  const use = { functionCall: { id: 'c1', name: 'Calculator', args: SUM }, thoughtSignature: 'signed' };
  const parameters = {
    modelId: { __rl: true, value: 'models/gemini' },
    messages: { values: [{ content: 'Hi' }] },
    jsonOutput: true,
    builtInTools: { googleSearch: true, urlContext: false },
    options: { systemMessage: 'Be brief', includeMergedResponse: true, topK: 2, thinkingBudget: 0 },
  };
  const parts = [{ text: 'tw' }, { text: 'o' }];
  const { output, request, sent, tokens } = await call(
    'googleGemini',
    1.1,
    parameters,
    generated(use),
    generated(...parts),
  );
  expect(output).toEqual([{ ...candidate(...parts), mergedResponse: 'two' }]);
  expect([request.url.pathname, request.headers['x-goog-api-key']]).toEqual([
    '/v1beta/models/gemini:generateContent',
    KEY,
  ]);
  expect(sent()).toEqual({
    contents: [
      { role: 'user', parts: [{ text: 'Hi' }] },
      { role: 'model', parts: [use] },
      { role: 'user', parts: [{ functionResponse: { id: 'c1', name: 'Calculator', response: { result: '2' } } }] },
    ],
    systemInstruction: { parts: [{ text: 'Be brief' }] },
    generationConfig: { topK: 2, responseMimeType: 'application/json', thinkingConfig: { thinkingBudget: 0 } },
    tools: [{ googleSearch: {} }, { functionDeclarations: [expect.objectContaining({ name: 'Calculator' })] }],
  });
  expect(tokens).toEqual({ promptTokens: 14, completionTokens: 6, totalTokens: 20 });
});

test.each([
  [{ resource: 'image', operation: 'analyze', inputType: 'binary', text: 'What?' }, INLINE, 'What?'],
  [{ resource: 'audio', operation: 'analyze', inputType: 'binary' }, INLINE, 'Describe this audio.'],
  [{ resource: 'audio', inputType: 'binary', options: { startTime: '00:15' } }, INLINE, 'said from 00:15, and'],
  [
    { resource: 'video', operation: 'analyze', videoUrls: 'https://youtu.be/a' },
    { fileData: { fileUri: 'https://youtu.be/a' } },
    'video',
  ],
])('Gemini reads %j', async (parameters, file, prompt) => {
  const { output, sent } = await call('googleGemini', 1, parameters, generated({ text: 'It' }));
  expect(sent().contents).toEqual([{ role: 'user', parts: [file, { text: expect.stringContaining(prompt) }] }]);
  expect(output).toEqual([candidate({ text: 'It' })]);
});

test('a document at a URL is fetched without the key, and known by its content', async () => {
  const pdf = { headers: { 'content-type': 'application/octet-stream' }, body: '%PDF-1.4' };
  const { received, sent } = await call(
    'googleGemini',
    1,
    { resource: 'document', documentUrls: '$URL/a' },
    pdf,
    generated(),
  );
  expect(JSON.stringify(received[0].headers)).not.toContain(KEY);
  expect(sent().contents[0].parts[0]).toEqual({ inlineData: { mimeType: 'application/pdf', data: btoa(pdf.body) } });
});

test.each([
  [{}, generated({ text: 'Here' }, INLINE), 'data', { generationConfig: { responseModalities: ['IMAGE', 'TEXT'] } }],
  [{ operation: 'edit' }, generated(INLINE), 'edited', { contents: [{ parts: [INLINE, { text: 'A cat' }] }] }],
  [
    { modelId: 'imagen', options: { sampleCount: 2 } },
    { predictions: [{ bytesBase64Encoded: ABC, mimeType: 'image/png' }] },
    'data',
    { instances: [{ prompt: 'A cat' }], parameters: { sampleCount: 2 } },
  ],
])('Gemini makes an image with %j', async (parameters, answer, field, body) => {
  const { items, sent } = await call('googleGemini', 1, { resource: 'image', prompt: 'A cat', ...parameters }, answer);
  expect(sent()).toMatchObject(body);
  expect(items('Root')).toMatchObject([{ binary: { [field]: { fileName: 'image.png', bytes: 3 } } }]);
});

test.each([
  [{}, { promptFeedback: { blockReason: 'SAFETY' } }, 'Gemini gave no answer (SAFETY).'],
  [{ resource: 'image' }, generated({ text: 'I will not' }), 'Gemini made no image (I will not).'],
])('what Gemini holds back inside a 200 fails the node: %j', async (parameters, answer, message) => {
  expect((await call('googleGemini', 1, parameters, answer)).error.message).toContain(message);
});

const TEXT = { type: 'text', text: 'two' };
const IMAGE_BLOCK = { type: 'image', source: { type: 'base64', media_type: 'image/png', data: ABC } };
const answered = (stop_reason: string, ...content: object[]) => ({
  content,
  stop_reason,
  usage: { input_tokens: 5, cache_read_input_tokens: 2, output_tokens: 3 },
});

test('Anthropic uses its tools, and goes on after a pause in a search', async () => {
  const use = { type: 'tool_use', id: 'c1', name: 'Calculator', input: SUM };
  const search = { type: 'server_tool_use', id: 's1', name: 'web_search', input: {} };
  const parameters = {
    messages: { values: [{ content: 'Hi' }] },
    addAttachments: true,
    attachmentsInputType: 'binary',
    binaryPropertyName: 'data, note',
    options: { system: 'Be brief', includeMergedResponse: true, webSearch: true, allowedDomains: 'a.example' },
  };
  const answers = [answered('tool_use', use), answered('pause_turn', search), answered('end_turn', TEXT)];
  const { output, request, sent, tokens } = await call('anthropic', 1, parameters, ...answers);
  expect(output).toEqual([{ content: [TEXT], merged_response: 'two' }]);
  expect(request.url.pathname).toBe('/v1/messages');
  expect(request.headers).toMatchObject({ 'x-api-key': KEY, 'anthropic-version': '2023-06-01' });
  expect(sent()).toEqual({
    model: 'm',
    system: 'Be brief',
    max_tokens: 1024,
    messages: [
      { role: 'user', content: 'Hi' },
      {
        role: 'user',
        content: [IMAGE_BLOCK, { type: 'document', source: { type: 'text', media_type: 'text/plain', data: 'abc' } }],
      },
      { role: 'assistant', content: [use] },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'c1', content: '2' }] },
      { role: 'assistant', content: [search] },
    ],
    tools: [
      expect.objectContaining({ name: 'Calculator', input_schema: expect.objectContaining({ type: 'object' }) }),
      { type: 'web_search_20250305', name: 'web_search', allowed_domains: ['a.example'] },
    ],
  });
  expect(tokens).toEqual({ promptTokens: 21, completionTokens: 9, totalTokens: 30 });
});

test.each([
  [{ resource: 'image', inputType: 'binary' }, IMAGE_BLOCK],
  [
    { resource: 'document', documentUrls: 'https://example.com/a' },
    { type: 'document', source: { type: 'url', url: 'https://example.com/a' } },
  ],
])('Anthropic reads %j', async (parameters, block) => {
  const { output, sent } = await call('anthropic', 1, { ...parameters, text: 'What?' }, answered('end_turn', TEXT));
  expect(sent().messages).toEqual([{ role: 'user', content: [block, { type: 'text', text: 'What?' }] }]);
  expect(output).toEqual([{ content: [TEXT] }]);
});

test.each([
  ['openAi', 1.8, { resource: 'assistant' }, /^error.*shut its Assistants API down.*AI Agent/],
  ['openAi', 2, { resource: 'video' }, /^error.*"resource"/],
  ['openAi', 2, { options: { backgroundMode: {} } }, /^error.*"options.backgroundMode"/],
  ['googleGemini', 1, { resource: 'video' }, /^error.*"operation".*"generate"/],
  ['anthropic', 1, { options: { codeExecution: true } }, /^error.*"options.codeExecution"/],
  ['googleGemini', 1, { modelId: { __rl: true, value: '' } }, /^warning.*no model is chosen/],
])('publishing says what %s %d cannot do with %j', async (type, version, parameters, expected) => {
  const problems = await checkWorkflow(flow(type, version, parameters), catalog);
  expect(problems.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([expect.stringMatching(expected)]);
});

test('with retryOnFail a call that failed is made again, and not read from its checkpoint', async () => {
  const server = await modelServer({ status: 503, body: 'Busy' }, { json: response(said('Fine')) });
  const root = ai('Root', 'openAi', 2, { modelId: 'm' }, { ...uses('openAiApi'), retryOnFail: true });
  const { json } = await run(withSubNodes(manual(), root, []), { ...server, restore: true });
  expect(json('Root')).toEqual([{ output: [said('Fine')] }]);
});
