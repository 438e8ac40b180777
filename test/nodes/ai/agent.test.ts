import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { Backoff } from '../../../src/workflow/errors.ts';
import { filesInMemory, manual, run } from '../../support/engine.ts';
import { agent, ai, chatModel, KEY, memoryInProcess, modelServer, uses, withSubNodes } from './support.ts';

const calculator = ai('Calculator', 'toolCalculator', 1);
const flow = (root = agent(), ...subs: Parameters<typeof withSubNodes>[2]) =>
  withSubNodes(manual(), root, [chatModel(), ...subs]);

test('an agent runs the tool that the model calls, and the run shows each call with its tokens', async () => {
  const server = await modelServer([['Calculator', { input: '2^3' }]], 'Eight');
  const root = agent({ options: { systemMessage: 'Be {brief}', returnIntermediateSteps: true } });
  const { json, runData, lastNodeExecuted } = await run(flow(root, calculator), server);
  expect(json('Root')).toMatchObject([
    {
      output: 'Eight',
      intermediateSteps: [{ action: { tool: 'Calculator', toolInput: { input: '2^3' } }, observation: '8' }],
    },
  ]);
  expect(server.received[0].headers.authorization).toBe(`Bearer ${KEY}`);
  expect(server.sent().messages).toMatchObject([
    { role: 'system', content: 'Be {brief}' },
    { role: 'user', content: 'Hello' },
    {
      role: 'assistant',
      tool_calls: [{ id: 'call_0', function: { name: 'Calculator', arguments: '{"input":"2^3"}' } }],
    },
    { role: 'tool', tool_call_id: 'call_0', content: '8' },
  ]);
  expect(runData.Model.map(({ data }) => data?.ai_languageModel[0][0].json.tokenUsage)).toEqual(
    Array(2).fill({ promptTokens: 7, completionTokens: 3, totalTokens: 10 }),
  );
  expect(runData.Calculator).toMatchObject([
    {
      source: [{ previousNode: 'Root' }],
      inputOverride: { ai_tool: [[{ json: { input: '2^3' } }]] },
      data: { ai_tool: [[{ json: { response: '8' } }]] },
    },
  ]);
  expect(runData.Root[0].metadata?.tokenUsage).toEqual({ promptTokens: 14, completionTokens: 6, totalTokens: 20 });
  expect(lastNodeExecuted).toBe('Root');
});

test('wherever an agent is interrupted, it makes each call once', async () => {
  const call: [string, object] = ['Calculator', { input: '1+1' }];
  await fc.assert(
    fc.asyncProperty(fc.infiniteStream(fc.boolean()), async (allowed) => {
      const server = await modelServer([call, call], [call], 'one', [call], 'two');
      const host = { mayContinue: () => allowed.next().value };
      const { json, runData } = await run(flow(agent(), calculator), {
        ...server,
        input: [{}, {}],
        restore: true,
        host,
      });
      expect(json('Root')).toEqual([{ output: 'one' }, { output: 'two' }]);
      expect([server.received.length, runData.Calculator.length]).toEqual([5, 4]);
    }),
    { seed: 9, numRuns: 8 },
  );
});

test('a failing or unknown tool is reported to the model, which goes on', async () => {
  const server = await modelServer(
    [
      ['Calculator', { input: '2 apples' }],
      ['Oracle', {}],
    ],
    'Sorry',
  );
  const { json, runData } = await run(flow(agent(), calculator), server);
  expect(json('Root')).toEqual([{ output: 'Sorry' }]);
  expect(server.observations()).toEqual([
    'The tool failed: The expression cannot be read at "apples".',
    'There is no tool "Oracle". The tools are: Calculator.',
  ]);
  expect(runData.Calculator[0].executionStatus).toBe('error');
});

test('the cap on iterations ends an agent: with a note before version 3, and then with an error', async () => {
  const server = await modelServer([['Calculator', { input: '1' }]]);
  const capped = (version: number) => run(flow(agent({ options: { maxIterations: 2 } }, version), calculator), server);
  expect((await capped(1.7)).json('Root')).toEqual([{ output: 'Agent stopped due to max iterations.' }]);
  expect(server.received).toHaveLength(2);
  expect((await capped(3)).error?.message).toContain('no answer after 2 iterations');
});

test('a model that is down is tried again after a pause, and then the fallback takes over', async () => {
  const down = { status: 503, json: { error: { message: 'busy' } } };
  const server = await modelServer(down, down, down, [['Calculator', { input: '1' }]], 'Done');
  const spare = ai('Spare', 'lmChatOpenAi', 1, { model: 'spare' }, uses('openAiApi'));
  const { json, waits } = await run(flow(agent({ needsFallback: true }, 2.2), spare, calculator), {
    ...server,
    restore: true,
  });
  expect(json('Root')).toEqual([{ output: 'Done' }]);
  expect(server.received.map((_, index) => server.sent(index).model)).toEqual([
    'gpt-4o',
    'gpt-4o',
    'gpt-4o',
    'spare',
    'spare',
  ]);
  expect(waits).toHaveLength(2);
});

test("a refusal is not repeated, and its message shows without the credential's key", async () => {
  const server = await modelServer({ status: 401, json: { error: { message: `Incorrect key ${KEY}` } } });
  const result = await run(flow(), server);
  expect(result.error).toMatchObject({ httpCode: '401', message: expect.stringContaining('Incorrect key [hidden]') });
  expect(JSON.stringify(result.state)).not.toContain(KEY);
  expect(server.received).toHaveLength(1);
});

test('a limit that holds a call back makes the execution wait, and is no failure of the model', async () => {
  const server = await modelServer('Late');
  const announced: (number | undefined)[] = [];
  const { json, waits, runData } = await run(flow(), {
    ...server,
    services: {
      async fetch(call) {
        if (announced.push(call.tokens) === 1) throw new Backoff({ until: 1, reason: 'a limit' });
        return fetch(call.url, call as RequestInit);
      },
    },
  });
  expect([json('Root'), waits[0].reason, runData.Model.length]).toEqual([[{ output: 'Late' }], 'a limit', 1]);
  expect(announced[0]).toBeGreaterThan(0);
});

test('the memory shows the model the last exchanges of the same session only', async () => {
  const server = await modelServer('a', 'b', 'c', 'd');
  const definition = flow(
    agent({ promptType: 'auto' }),
    ai('Memory', 'memoryBufferWindow', 1.3, { contextWindowLength: 1 }),
  );
  const input = ['x', 'x', 'y', 'x'].map((sessionId, index) => ({ sessionId, chatInput: `m${index}` }));
  await run(definition, { ...server, input, services: { memory: memoryInProcess() } });
  const said = (index: number) => server.sent(index).messages.map(({ content }: { content: string }) => content);
  expect([said(2), said(3)]).toEqual([['m2'], ['m1', 'b', 'm3']]);
  const { error } = await run(definition, { ...server, input: [{ chatInput: 'hi' }] });
  expect(error?.message).toContain('Node "Memory", field "sessionKey"');
});

test('the memory manager adds, deletes and reads messages', async () => {
  const services = { memory: memoryInProcess() };
  const manage = async (parameters: object, version = 1.1) => {
    const definition = withSubNodes(manual(), ai('Root', 'memoryManager', version, parameters), [
      ai('Memory', 'memoryBufferWindow', 1),
    ]);
    return (await run(definition, { services })).json('Root');
  };
  const messageValues = [
    { message: 'S' },
    ...['user', 'ai', 'user', 'ai'].map((type, index) => ({ type, message: `${index}` })),
  ];
  expect(await manage({ mode: 'insert', messages: { messageValues } })).toEqual([{ success: true }]);
  await manage({ mode: 'delete', lastMessagesCount: 1 });
  const messages = [{ system: 'S', human: '0', ai: '1' }, { human: '2' }];
  expect(await manage({})).toEqual([{ messages, messagesCount: 2 }]);
  expect(await manage({}, 1)).toEqual(messages);
});

test('with a parser the answer is checked JSON, whether it comes as a call or as text', async () => {
  const parser = ai('Parser', 'outputParserStructured', 1.2, { jsonSchemaExample: '{"a":"x","n":[1]}' });
  const server = await modelServer([['format_final_json_response', { output: { a: 'b', n: [1] } }]], '{"a":"c"}');
  const { json } = await run(flow(agent({ hasOutputParser: true }), parser), { ...server, input: [{}, {}] });
  expect(json('Root')).toEqual([{ output: { a: 'b', n: [1] } }, { output: { a: 'c' } }]);
});

test("an item's images and text files reach the model", async () => {
  const server = await modelServer('A cat');
  const files = filesInMemory();
  const binary = {
    photo: await files.write(Buffer.from('png'), { mimeType: 'image/png' }),
    note: await files.write(Buffer.from('Miaow'), { fileName: 'a.txt' }),
  };
  await run(flow(), { ...server, items: [{ json: {}, binary }], services: { files } });
  expect(server.sent().messages[0].content).toEqual([
    { type: 'text', text: 'Hello\n\nThe file a.txt says:\nMiaow' },
    { type: 'image_url', image_url: { url: 'data:image/png;base64,cG5n' } },
  ]);
});

test('the first versions take their prompt from their own fields', async () => {
  const server = await modelServer('ok');
  await run(flow(ai('Root', 'agent', 1.1, { agent: 'reActAgent', options: { prefix: 'Rules' } })), {
    ...server,
    input: [{ chat_input: 'Old' }],
  });
  expect(server.sent().messages).toEqual([
    { role: 'system', content: 'Rules' },
    { role: 'user', content: 'Old' },
  ]);
});

test('publishing names what an agent cannot honour, and warns of a missing model', async () => {
  const problems = async (definition: ReturnType<typeof flow>) =>
    (await checkWorkflow(definition, catalog)).map(({ severity, field }) => `${severity} ${field}`);
  expect(await problems(flow(agent(), calculator))).toEqual([]);
  expect(await problems(flow(agent({ agent: 'sqlAgent' })))).toEqual(['error agent']);
  expect(await problems(flow(agent({ options: { humanMessage: 'x' } })))).toEqual(['error options.humanMessage']);
  expect(await problems(withSubNodes(manual(), agent(), []))).toEqual(['warning undefined']);
});
