import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { advance } from '../../../src/engine/advance.ts';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { compileWorkflow } from '../../../src/engine/compile.ts';
import { toResultData } from '../../../src/engine/results/run-data.ts';
import { beginState, resume } from '../../../src/engine/state.ts';
import { calculate } from '../../../src/nodes/ai/tools/arithmetic.ts';
import { fillJson, fillUrl } from '../../../src/nodes/ai/tools/placeholders.ts';
import { BUILT_IN_GROUPS, catalog } from '../../../src/nodes/catalog.ts';
import type { WorkflowNode } from '../../../src/workflow/definition.ts';
import { code, manual, node, type RunOptions, run, workflow } from '../../support/engine.ts';
import { type Answer, listen } from '../../support/server.ts';
import { agent, ai, chatModel, modelServer, uses, withSubNodes } from './support.ts';

async function use(tool: WorkflowNode, input: object, options: RunOptions = {}) {
  const server = await modelServer([['Tool', input]], 'done');
  const credentials = { ...server.credentials, ...options.credentials };
  const result = await run(withSubNodes(manual(), agent(), [chatModel(), tool]), {
    restore: true,
    ...options,
    credentials,
  });
  expect(result.error).toBeUndefined();
  return { ...result, offered: server.sent().tools[0].function, observation: server.observations()[0] };
}

async function site(answer: Answer) {
  const server = await listen(() => answer);
  onTestFinished(server.close);
  return server;
}

const child = workflow([
  node('In', 'executeWorkflowTrigger', 1),
  code('Out', 'return [{ got: $json }, { second: 1 }]'),
]);

test.each([
  [
    1.1,
    { fields: { values: [{ name: 'n', type: 'numberValue', numberValue: '4' }] } },
    { input: 'q' },
    { got: { query: 'q', n: 4 } },
  ],
  [1.3, { specifyInputSchema: true }, { some_input: 'q' }, { got: { query: { some_input: 'q' } } }],
  [2.1, {}, { input: 'q' }, [{ got: { query: 'q' } }, { second: 1 }]],
  [
    2,
    { workflowInputs: { value: { city: "={{ $fromAI('city') }}", user: '={{ $json.user }}' } } },
    { city: 'Oslo' },
    { got: { city: 'Oslo', user: 7 } },
  ],
])('the workflow tool %s runs a child, and waits for it', async (version, parameters, input, expected) => {
  const tool = ai('Tool', 'toolWorkflow', version, { workflowId: 'child', ...parameters });
  const { observation, waits } = await use(tool, input, { children: { child }, input: [{ user: 7 }] });
  expect(JSON.parse(observation)).toEqual(expected);
  expect(waits).toMatchObject([{ child: { workflow: { id: 'child' } } }]);
});

test('any node is a tool, with the arguments that its $fromAI calls ask for', async () => {
  const { url, received } = await site({ json: { id: 1, secret: 2 } });
  const tool = node('Tool', 'httpRequestTool', 4.2, {
    toolDescription: 'Books',
    method: 'POST',
    url: `=${url}/{{ /* override */ $fromAI('kind', \`A kind\`, 'string').toSnakeCase() }}`,
    sendBody: true,
    bodyParameters: { parameters: [{ name: 'n', value: "={{ $fromai('n', '', 'number', 3) }}" }] },
    optimizeResponse: true,
    fieldsToInclude: 'except',
    fields: 'secret',
  });
  const { offered, observation } = await use(tool, { kind: 'Two Words' });
  expect(offered).toEqual({
    name: 'Tool',
    description: 'Books',
    parameters: {
      type: 'object',
      properties: { kind: { type: 'string', description: 'A kind' }, n: { type: 'number' } },
      required: ['kind'],
    },
  });
  expect([received[0].url.pathname, received[0].text, observation]).toEqual(['/two_words', '{"n":3}', '[{"id":1}]']);
  expect((await use(tool, { n: 1 })).observation).toContain('kind: expected a value');
  expect(received).toHaveLength(1);
});

test('an approval as a tool waits, and each use has a link of its own', async () => {
  const server = await modelServer(
    [
      ['Ask', { what: 'A' }],
      ['Ask', { what: 'B' }],
    ],
    'done',
  );
  const definition = withSubNodes(manual(), agent(), [
    chatModel(),
    ai('Ask', 'weir.approvalTool', 1, { message: "={{ $fromAI('what') }}" }),
  ]);
  const { host } = await run(workflow([manual()]), server);
  const compiled = await compileWorkflow(definition, catalog);
  const state = beginState([{ node: 'Start', items: [{ json: {} }] }]);
  const asked = [];
  for (const decision of ['approved', 'rejected']) {
    const outcome = await advance(compiled, state, host);
    if (outcome.status === 'waiting') asked.push(outcome.wait.callback);
    resume(state, { by: 'callback', at: 0, items: [{ json: { decision } }] });
  }
  expect((await advance(compiled, state, host)).status).toBe('success');
  expect(asked.map((callback) => callback?.details.message)).toEqual(['A', 'B']);
  expect(asked[0]?.slot).not.toBe(asked[1]?.slot);
  expect(server.observations().map((told) => JSON.parse(told)[0].approval.decision)).toEqual(['approved', 'rejected']);
  expect(server.received).toHaveLength(2);
});

test('the HTTP tool fills in placeholders and signs the request', async () => {
  const { url, received } = await site({ json: { data: [{ a: 1, b: 2 }] } });
  const parameters = {
    method: 'POST',
    url: `${url}/users/{id}`,
    authentication: 'predefinedCredentialType',
    nodeCredentialType: 'groqApi',
    sendQuery: true,
    parametersQuery: { values: [{ name: 'q' }, { name: 'page', valueProvider: 'modelOptional' }] },
    sendBody: true,
    specifyBody: 'json',
    jsonBody: '{ "text": "Say {words}", "n": {n} }',
    placeholderDefinitions: { values: [{ name: 'n', type: 'number', description: 'How many' }] },
    ...{ optimizeResponse: true, dataField: 'data', fieldsToInclude: 'selected', fields: 'a' },
  };
  const input = { id: 'a/b?c', q: 'x&y', words: '"hi"', n: 2 };
  const tool = ai('Tool', 'toolHttpRequest', 1.1, parameters, uses('groqApi'));
  const { offered, observation } = await use(tool, input, { credentials: { groqApi: { apiKey: 'gsk-key' } } });
  expect(offered.parameters).toMatchObject({
    required: ['id', 'q', 'words', 'n'],
    properties: { n: { type: 'number' }, page: {} },
  });
  const [{ url: called, text, headers }] = received;
  expect([called.pathname, [...called.searchParams], headers.authorization]).toEqual([
    '/users/a%2Fb%3Fc',
    [['q', 'x&y']],
    'Bearer gsk-key',
  ]);
  expect([JSON.parse(text), observation]).toEqual([{ text: 'Say "hi"', n: 2 }, '[{"a":1}]']);
});

test("the HTTP tool's own run names a header that is not sent", async () => {
  const { url } = await site({ json: {} });
  const parametersHeaders = { values: [{ name: 'Host', valueProvider: 'fieldValue', value: 'a.test' }] };
  const { state } = await use(ai('Tool', 'toolHttpRequest', 1.1, { url, sendHeaders: true, parametersHeaders }), {});
  expect(toResultData(state).runData.Tool[0].warnings).toEqual([expect.stringContaining('"host"')]);
});

test('the HTTP tool can give the text of a part of a page', async () => {
  const { url } = await site({ body: '<nav>Menu</nav><main><p>Long story</p><aside>Ad</aside></main>' });
  const trimming = { responseType: 'html', cssSelector: 'main', onlyContent: true, elementsToOmit: 'aside' };
  expect(
    (await use(ai('Tool', 'toolHttpRequest', 1, { url, optimizeResponse: true, ...trimming }), {})).observation,
  ).toBe('Long story');
});

test('whatever a model writes into a placeholder stays one value', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (a) => {
      expect(JSON.parse(fillJson('{"x":"<{a}>","y":{a}}', { a }))).toEqual({ x: `<${a}>`, y: a });
      expect([...new URL(fillUrl('http://127.0.0.1/?q={a}&r=1', { a })).searchParams]).toEqual([
        ['q', a],
        ['r', '1'],
      ]);
    }),
    { seed: 9 },
  );
});

test('the code tool gets the query and the item, and its errors have the lines of the code', async () => {
  const tool = (jsCode: string, more = {}) => ai('Tool', 'toolCode', 1.1, { jsCode, ...more });
  expect(
    (await use(tool('return query.toUpperCase() + $json.k'), { input: 'a"\n' }, { input: [{ k: 'K' }] })).observation,
  ).toBe('A"\nK');
  const typed = { specifyInputSchema: true, jsonSchemaExample: '{"n":1}' };
  expect((await use(tool('return query.n * 2', typed), { n: 4 })).observation).toBe('8');
  expect((await use(tool('\nthrow new Error("no")'), {})).observation).toBe('The tool failed: no [line 2]');
});

test('Wikipedia gives the best articles first, SerpApi its results, and Think the thought', async () => {
  const pages = [
    { index: 2, title: 'B', extract: 'b' },
    { index: 1, title: 'A', extract: 'a' },
  ];
  const { url, received } = await site({
    json: { query: { pages }, organic_results: [{ title: 'T', link: 'L', snippet: 'S', more: 1 }] },
  });
  expect((await use(ai('Tool', 'toolWikipedia', 1, { url }), { input: 'weir' })).observation).toBe('# A\na\n\n# B\nb');
  expect(Object.fromEntries(received[0].url.searchParams)).toMatchObject({
    action: 'query',
    generator: 'search',
    gsrsearch: 'weir',
  });
  const serp = ai('Tool', 'toolSerpApi', 1, { options: { gl: 'de' } }, uses('serpApi'));
  const { observation } = await use(serp, { input: 'weir' }, { credentials: { serpApi: { apiKey: 'serp-key', url } } });
  expect(JSON.parse(observation)).toEqual({ results: [{ title: 'T', link: 'L', snippet: 'S' }] });
  expect(Object.fromEntries(received[1].url.searchParams)).toEqual({
    engine: 'google',
    q: 'weir',
    gl: 'de',
    api_key: 'serp-key',
  });
  expect((await use(ai('Tool', 'toolThink', 1.1), { input: 'Hmm' })).observation).toBe('Hmm');
});

test('the calculator agrees with JavaScript, and reads powers as on paper', () => {
  const { sum } = fc.letrec((tie) => ({
    sum: fc.oneof(
      { maxDepth: 4 },
      fc.nat(99).map(String),
      fc.tuple(tie('sum'), fc.constantFrom('+', '-', '*', '/', '%'), tie('sum')).map((parts) => parts.join(' ')),
      tie('sum').map((inner) => `(-(${inner}))`),
    ),
  }));
  fc.assert(
    fc.property(sum, (written) => void expect(calculate(String(written))).toBe(new Function(`return ${written}`)())),
    { seed: 9 },
  );
  expect(['-2^2', '2^3^2', '2**-1', 'max(1, sqrt(16)) * round(pi)'].map(calculate)).toEqual([-4, 512, 0.5, 12]);
  for (const bad of ['', '1 +', '(1', 'constructor(1)']) expect(() => calculate(bad)).toThrow('The expression');
});

test('an agent as a tool has its own model and tools, and waits inside its call', async () => {
  const server = await modelServer([['Helper', { task: 'Dig' }]], [['Child', { input: 'q' }]], 'Found', 'Done');
  const helper = ai('Helper', 'agentTool', 2.2, { text: "={{ $fromAI('task') }}" });
  const tool = ai('Child', 'toolWorkflow', 2.2, { workflowId: 'child' });
  const definition = withSubNodes(manual(), agent(), [
    chatModel(),
    helper,
    [chatModel('Inner'), 'Helper'],
    [tool, 'Helper'],
  ]);
  const { json, runData } = await run(definition, { ...server, children: { child }, restore: true });
  expect([json('Root'), server.observations()]).toEqual([[{ output: 'Done' }], ['[{"output":"Found"}]']]);
  expect([server.sent(1).messages, server.received.length]).toEqual([[{ role: 'user', content: 'Dig' }], 4]);
  expect(runData.Root[0].metadata?.tokenUsage?.totalTokens).toBe(40);
});

test('the nodes of apps are tools in all their versions, and triggers are none', async () => {
  const apps = (await BUILT_IN_GROUPS.Apps()).nodes;
  expect(apps.length).toBeGreaterThan(5);
  for (const { type, versions, trigger } of apps) {
    for (const version of versions)
      expect((await catalog.find(`${type}Tool`, version))?.supply?.kind, type).toBe(trigger ? undefined : 'ai_tool');
  }
});

test('Python in the Code Tool is refused in the words of the Code node', async () => {
  const definition = withSubNodes(manual(), agent(), [
    chatModel(),
    ai('Code', 'toolCode', 1.2, { language: 'python' }),
  ]);
  expect(await checkWorkflow(definition, catalog)).toMatchObject([
    { severity: 'error', message: expect.stringContaining('does not run Python') },
  ]);
});

test('a body that the HTTP tool cannot send with GET gets a warning', async () => {
  const problemsWith = (parameters: object) => {
    const tool = ai('Call', 'toolHttpRequest', 1.1, { url: 'https://example.com', sendBody: true, ...parameters });
    return checkWorkflow(withSubNodes(manual(), agent(), [chatModel(), tool]), catalog);
  };
  const parametersBody = { values: [{ name: 'q' }] };
  expect(await problemsWith({ parametersBody })).toMatchObject([{ severity: 'warning', field: 'sendBody' }]);
  expect(await problemsWith({ parametersBody, method: 'POST' })).toEqual([]);
  expect(await problemsWith({})).toEqual([]);
});
