import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitterOf } from '../../../src/nodes/ai/documents/split.ts';
import { jsonOfAnswer } from '../../../src/nodes/ai/parsers/structured.ts';
import { conform, schemaOfExample } from '../../../src/nodes/ai/schemas.ts';
import type { Json } from '../../../src/workflow/json.ts';
import { filesInMemory, manual, run } from '../../support/engine.ts';
import { ai, chatModel, modelServer, uses, withSubNodes } from './support.ts';

type Subs = Parameters<typeof withSubNodes>[2];

const flow = (type: string, version: number, parameters: object, subs: Subs = [], model = chatModel()) =>
  withSubNodes(manual(), ai('Root', type, version, parameters), [model, ...subs]);
const DEFINED = { promptType: 'define', text: 'Hi {x}' };
const PARSED = { ...DEFINED, hasOutputParser: true };
const structured = (version = 1.2, parameters: object = { jsonSchemaExample: '{"a":"x","n":[1]}' }) =>
  ai('Parser', 'outputParserStructured', version, parameters);

test('a chain sends its messages as they are written, and gives the text', async () => {
  const server = await modelServer(' Fine ');
  const image = {
    type: 'HumanMessagePromptTemplate',
    messageType: 'imageUrl',
    imageUrl: 'http://127.0.0.1/a.png',
    imageDetail: 'low',
  };
  const messageValues = [{ message: 'Rule {y}' }, { type: 'AIMessagePromptTemplate', message: 'Yes' }, image];
  expect((await run(flow('chainLlm', 1.5, { ...DEFINED, messages: { messageValues } }), server)).json('Root')).toEqual([
    { text: 'Fine' },
  ]);
  expect(server.sent().messages).toEqual([
    { role: 'system', content: 'Rule {y}' },
    { role: 'assistant', content: 'Yes' },
    { role: 'user', content: [{ type: 'image_url', image_url: { url: 'http://127.0.0.1/a.png', detail: 'low' } }] },
    { role: 'user', content: 'Hi {x}' },
  ]);
});

test.each([
  [
    'a fence, and fields that were not asked for',
    structured(),
    '```json\n{"output":{"a":"b","n":[1],"more":1}}\n```',
    [{ output: { a: 'b', n: [1] } }],
  ],
  ['no wrapper, and a null', structured(), 'Here: {"a":"b","n":null}. Bye', [{ output: { a: 'b' } }]],
  ['version 1, which has no wrapper', structured(1, {}), '{"output":{"state":"b"}}', [{ state: 'b' }]],
  ['a schema of 1.1', structured(1.1, { jsonSchema: '{"type":"array"}' }), '[1]', [{ output: [1] }]],
  ['a list', ai('Parser', 'outputParserItemList', 1), 'a\n b\n\nc', [{ text: 'a' }, { text: 'b' }, { text: 'c' }]],
])('a parser reads %s', async (_, parser, answer, items) => {
  expect((await run(flow('chainLlm', 1.5, PARSED, [parser]), await modelServer(answer))).json('Root')).toEqual(items);
});

test('an answer that does not fit fails by its field, unless auto-fixing gets a better one', async () => {
  const { error } = await run(flow('chainLlm', 1.5, PARSED, [structured()]), await modelServer('{"a":1}'));
  expect(error?.message).toMatch(/required format\. output\.a: expected/);
  const server = await modelServer('{"a":1}', '{"a":"1"}');
  const subs: Subs = [
    ai('Fixer', 'outputParserAutofixing', 1),
    [structured(), 'Fixer'],
    [chatModel('Second'), 'Fixer'],
  ];
  const { json, runData } = await run(flow('chainLlm', 1.5, PARSED, subs), { ...server, restore: true });
  expect(json('Root')).toEqual([{ output: { a: '1' } }]);
  expect(server.sent().messages[0].content).toContain('output.a: expected');
  expect(runData.Parser.map(({ executionStatus }) => executionStatus)).toEqual(['error', 'success']);
});

test("from version 1.6 a chain gives a model's JSON as the item, and it pauses between batches", async () => {
  const server = await modelServer('{"a":1}');
  const model = chatModel('Model', { responseFormat: 'json_object' });
  expect((await run(flow('chainLlm', 1.5, DEFINED, [], model), server)).json('Root')).toEqual([{ text: '{"a":1}' }]);
  const batching = { batchSize: 2, delayBetweenBatches: 500 };
  const { json, waits } = await run(flow('chainLlm', 1.7, { ...DEFINED, batching }, [], model), {
    ...server,
    input: [{}, {}, {}],
  });
  expect([json('Root'), waits.length]).toEqual([[{ a: 1 }, { a: 1 }, { a: 1 }], 1]);
});

test('the extractor asks again when a required attribute is missing', async () => {
  const server = await modelServer('{}', '{"due":"2030-01-02"}');
  const attributes = [{ name: 'due', type: 'date', required: true }, { name: 'who' }];
  const { json } = await run(flow('informationExtractor', 1, { text: '={{ $json }}', attributes: { attributes } }), {
    ...server,
    input: [{ a: 1 }],
  });
  expect(json('Root')).toEqual([{ output: { due: '2030-01-02' } }]);
  expect(server.sent(0).messages[1]).toEqual({ role: 'user', content: '{"a":1}' });
});

test('the classifier sends each item to its category, or to the last output', async () => {
  const server = await modelServer('{"A":false,"B":true}', '{"A":false,"B":false}', '{"A":true,"B":true}');
  const parameters = {
    inputText: 't',
    categories: { categories: [{ category: 'A' }, { category: 'B' }] },
    options: { fallback: 'other', multiClass: true },
  };
  const { json } = await run(flow('textClassifier', 1, parameters), {
    ...server,
    input: [{ n: 0 }, { n: 1 }, { n: 2 }],
  });
  expect([0, 1, 2].map((output) => json('Root', output).map(({ n }) => n))).toEqual([[2], [0, 2], [1]]);
});

test('sentiment analysis adds its category, and sends the item to that output', async () => {
  const server = await modelServer('{"sentiment":"Negative","strength":0.5,"confidence":0.9}');
  const { json } = await run(
    flow('sentimentAnalysis', 1, { inputText: 't', options: { includeDetailedResults: true } }),
    { ...server, input: [{ k: 1 }] },
  );
  expect(json('Root', 2)).toEqual([
    { k: 1, sentimentAnalysis: { category: 'Negative', strength: 0.5, confidence: 0.9 } },
  ]);
});

test.each([
  [2, { combineMapPrompt: 'M {text}', prompt: 'R {text}' }, ['R one two\n\nthree'], { response: { text: 's1' } }],
  [2.1, { summarizationMethod: 'stuff', prompt: '{text}' }, ['one two\n\nthree'], { output: { text: 's1' } }],
  [
    2,
    { summarizationMethod: 'refine', refineQuestionPrompt: '{text}', refinePrompt: '{existing_answer}+{text}' },
    ['one two', 's1+three'],
    { response: { output_text: 's2' } },
  ],
])('summarization %s with %o', async (version, values, prompts, item) => {
  const server = await modelServer('s1', 's2', 's3');
  const parameters = { chunkSize: 10, chunkOverlap: 0, options: { summarizationMethodAndPrompts: { values } } };
  const { json } = await run(flow('chainSummarization', version, parameters), {
    ...server,
    input: [{ a: 'one two', b: { c: 'three', n: 1 } }],
  });
  expect(json('Root')).toEqual([item]);
  expect(server.received.map((_, index) => server.sent(index).messages[0].content)).toEqual(prompts);
});

test.each(['textSplitterTokenSplitter', 'textSplitterRecursiveCharacterTextSplitter'])(
  'a loader with a %s feeds a file to a summary',
  async (type) => {
    const server = await modelServer('Short');
    const files = filesInMemory();
    const items = [{ json: {}, binary: { data: await files.write(Buffer.from('abcd efgh'), { fileName: 'a.txt' }) } }];
    const subs: Subs = [
      ai('Loader', 'documentDefaultDataLoader', 1, { dataType: 'binary' }),
      [ai('Splitter', type, 1, { chunkSize: type.includes('Token') ? 1 : 4 }), 'Loader'],
    ];
    await run(flow('chainSummarization', 1, { type: 'stuff', options: { prompt: '{text}' } }, subs), {
      ...server,
      items,
      services: { files },
    });
    expect(server.sent().messages[0].content).toBe('abcd\n\nefgh');
  },
);

test('chunks keep to their size, and without overlap lose nothing but the space between them', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '\n'), maxLength: 200, size: 'max' });
  const bare = (text: string) => text.replace(/\s/g, '');
  fc.assert(
    fc.property(texts, fc.integer({ min: 1, max: 30 }), fc.nat(), (text, size, overlap) => {
      expect(bare(splitterOf(size, 0)(text).join(''))).toBe(bare(text));
      for (const chunk of splitterOf(size, overlap % size)(text)) expect(chunk.length).toBeLessThanOrEqual(size);
    }),
    { seed: 9 },
  );
});

test('any example meets the schema that is made of it, and is found again inside a chatty answer', async () => {
  const leaf = fc.oneof(fc.integer(), fc.string(), fc.boolean(), fc.constant(null));
  const objectOf = (value: fc.Arbitrary<unknown>) =>
    fc.dictionary(fc.constantFrom('a', 'b', 'c d'), value, { noNullPrototype: true });
  await fc.assert(
    fc.asyncProperty(objectOf(fc.oneof(leaf, fc.array(leaf), fc.array(objectOf(leaf)))), async (example) => {
      expect(await conform(example as Json, schemaOfExample(example as Json, true))).toEqual({ value: example });
      expect(jsonOfAnswer(`<think>{no}</think>Sure:\n\`\`\`json\n${JSON.stringify(example)}\n\`\`\`\nDone.`)).toEqual(
        example,
      );
    }),
    { seed: 9 },
  );
});

test('map_reduce sums up each chunk of a long text, and then those summaries', async () => {
  const server = await modelServer('s1', 's2', 's3');
  const values = { combineMapPrompt: 'M {text}', prompt: 'R {text}' };
  const [a, b] = ['a'.repeat(7000), 'b'.repeat(7000)];
  const parameters = { chunkSize: 8000, chunkOverlap: 0, options: { summarizationMethodAndPrompts: { values } } };
  await run(flow('chainSummarization', 2, parameters), { ...server, input: [{ a, b }] });
  expect([0, 1, 2].map((index) => server.sent(index).messages[0].content)).toEqual([`M ${a}`, `M ${b}`, 'R s1\n\ns2']);
});

test('a list has three entries unless the parser says otherwise', async () => {
  const server = await modelServer('a\nb\nc\nd');
  const countWith = async (options: object) =>
    (await run(flow('chainLlm', 1.5, PARSED, [ai('List', 'outputParserItemList', 1, { options })]), server)).json(
      'Root',
    ).length;
  expect([await countWith({}), await countWith({ numberOfItems: -1 })]).toEqual([3, 4]);
});

test.each(['agent', 'chainLlm'])('%s takes an empty prompt, and fails on a missing one', async (type) => {
  const server = await modelServer('Fine');
  const definition = flow(type, 1.7, { promptType: 'define', text: '={{ $json.caption }}' });
  expect((await run(definition, { ...server, input: [{ caption: '' }] })).status).toBe('success');
  expect((await run(definition, server)).error.message).toContain('the text is empty');
});

test.each([
  ['agent', DEFINED],
  ['chainLlm', DEFINED],
  ['textClassifier', { inputText: 'a', categories: { categories: [{ category: 'A' }] } }],
  ['openAi', { modelId: 'm' }],
])('the error of an item that %s failed on is a text', async (type, parameters) => {
  const server = await modelServer({ status: 400, body: 'No' });
  const root = ai('Root', type, 1, parameters, { ...uses('openAiApi'), onError: 'continueRegularOutput' });
  const { json } = await run(withSubNodes(manual(), root, [chatModel()]), { ...server, input: [{ input: 'Hi' }] });
  expect(json('Root')).toEqual([{ error: expect.stringContaining('answered 400') }]);
});

test('a key that is barred from other hosts does not follow baseURL to one', async () => {
  const [own, other] = [await modelServer('Own'), await modelServer('Other')];
  const credentials = { openAiApi: { ...own.credentials.openAiApi, allowedHttpRequestDomains: 'none' } };
  const runAt = (baseURL: string) =>
    run(flow('chainLlm', 1.5, DEFINED, [], chatModel('Model', { baseURL })), { credentials });
  expect((await runAt(`${own.url}/v2`)).json('Root')).toEqual([{ text: 'Own' }]);
  expect((await runAt(other.url)).error.message).toContain('may not be used');
  expect(other.received).toEqual([]);
});

test('a list in place of a schema lets any answer through', async () => {
  const parser = structured(1.2, { schemaType: 'manual', inputSchema: '[{"type":"array"}]' });
  const { json } = await run(flow('chainLlm', 1.5, PARSED, [parser]), await modelServer('{"output":[{"a":1}]}'));
  expect(json('Root')).toEqual([{ output: [{ a: 1 }] }]);
});

test("a model that is chosen without the locator's mark is the same model", async () => {
  const server = await modelServer('Fine');
  const model = ai('Model', 'lmChatOpenAi', 1.2, { model: { mode: 'id', value: 'small' } }, uses('openAiApi'));
  await run(flow('chainLlm', 1.5, DEFINED, [], model), server);
  expect(server.sent().model).toBe('small');
});
