import { expect, test } from 'vitest';
import { checkWorkflow, startsOf } from '../../src/engine/checking/check.ts';
import { compileWorkflow } from '../../src/engine/compile.ts';
import { catalog } from '../../src/nodes/catalog.ts';
import { manual, node, webhook, workflow } from '../support/engine.ts';
import { noOp } from './probes.ts';

const problemsOf = async (definition) =>
  (await checkWorkflow(definition, catalog)).map(({ severity, message }) => `${severity}: ${message}`);
const withNode = (type: string, version: number, parameters = {}, rest = {}) =>
  workflow([manual(), node('X', type, version, parameters, rest)]);

test.each([
  ['an unknown type', withNode('acme.thing', 1), /^error: Node "X": .* node type "acme.thing"/],
  ['an unknown version', withNode('splitInBatches', 9), /^error: .* version 9 .* It has 1, 2, 3\.$/],
  ['a shell command', withNode('executeCommand', 1), /^error: .* cannot work on Workers.* Use a Code node/],
  [
    'a local file',
    withNode('executeWorkflow', 1, { source: 'localFile' }),
    /^error: .*"source": a Worker has no local/,
  ],
  ['an unknown option', withNode('splitInBatches', 3, { options: { turbo: '={{ 1 }}' } }), /^error: .*"options.turbo"/],
  [
    'an unknown operation',
    withNode('executionData', 1, { operation: 'load' }),
    /^error: .*expected "save", got .*"load"/,
  ],
  [
    'a wrong value',
    withNode('wait', 1.1, { amount: -1 }),
    /^warning: .*"amount": expected at least 0, got a number \(-1\)/,
  ],
  ['a broken expression', withNode('wait', 1.1, { amount: '={{ 1 + }}' }), /^warning: Node "X", field "amount"/],
  ['one name twice', workflow([noOp('A'), noOp('A')], { edges: [] }), /^error: 2 nodes are named "A"/],
  ['a connection to nowhere', workflow([manual()], { edges: ['Start>Gone'] }), /^error: .* lacks: "Gone"/],
  [
    'an input that cannot exist',
    workflow([manual(), noOp('A')], { edges: ['Start>A:1e9'] }),
    /^error: .* input 1000000000/,
  ],
  [
    'an unknown time zone',
    workflow([], { settings: { timezone: 'Mars/Olympus' } }),
    /^error: Setting "timezone".*Mars/,
  ],
  [
    'a limit of zero',
    workflow([], { settings: { flow: { concurrency: { limit: 0 } } } }),
    /^error: .*"flow.concurrency.limit"/,
  ],
  ['a faulty retry setting', workflow([], { settings: { retry: { tries: 2 } } }), /^error: Setting "retry.tries"/],
  ['too many nodes', workflow(Array.from({ length: 1001 }, (_, n) => noOp(`N${n}`))), /^error: .* 1001 nodes.* 1000/],
])('%s is reported by name', async (_, definition, expected) => {
  expect(await problemsOf(definition)).toEqual([expect.stringMatching(expected)]);
});

test.each([
  ['a disabled node of an unknown type', withNode('acme.thing', 1, {}, { disabled: true })],
  ['a choice made by an expression', withNode('wait', 1.1, { unit: '={{ $json.unit }}', amount: '=2' })],
  ['a note with braces in it', workflow([node('Note', 'stickyNote', 1, { content: '=Use {{ like this' })])],
])('%s is no problem', async (_, definition) => {
  expect(await problemsOf(definition)).toEqual([]);
});

test('a workflow starts when published, by hand, or never', async () => {
  const starts = async (...nodes) => startsOf(await compileWorkflow(workflow(nodes, { edges: [] }), catalog));
  expect(await starts(manual(), webhook())).toBe('published');
  expect(await starts(manual(), webhook({}, { disabled: true }))).toBe('byHand');
  expect(await starts(noOp('A'))).toBe('never');
});

test('connections of sub-nodes stay in the graph, apart from those that carry items', async () => {
  const { graph } = await compileWorkflow(
    workflow([noOp('Agent'), noOp('Tool')], { edges: ['Tool>Agent~ai_tool'] }),
    catalog,
  );
  expect(graph.get('Agent')).toMatchObject({ incoming: [], attached: [{ kind: 'ai_tool', from: 'Tool' }] });
});

const withValue = (value: string) => withNode('httpRequest', 4.2, { url: value });
const withCode = (jsCode: string) => withNode('code', 2, { jsCode });
const AI = '@n8n/n8n-nodes-langchain';

test.each([
  [withValue("={{ $('Gone').item.json.a }}{{ $('Gone').item.json.b }}"), /"url": .*no node named "Gone"/],
  [withValue('={{ $node.Gone.json }}'), /no node named "Gone"/],
  [withValue("={{ $items('Gone') }}"), /no node named "Gone"/],
  [withValue('={{ $credentials.key }}'), /never sees a credential/],
  [withValue('={{ { $agentInfo } }}'), /no variable \$agentInfo/],
  [withValue('= '), /"url": it is empty/],
  [withCode("return $('Gone').all();"), /"jsCode": .*no node named "Gone"/],
  [withCode("const $ = require('cheerio').load('');\n$('title');"), /module 'cheerio' is not available/],
  [withCode("const c = require('node:crypto');\nc.createCipheriv(); c.createHash();"), /crypto.createCipheriv is not/],
  [withCode("await fetch('https://example.com');"), /no global "fetch". Use this.helpers.httpRequest/],
  [withCode('return $variables.a;'), /no variable \$variables/],
  [withNode(`${AI}.toolCode`, 1.2, { jsCode: "require('fs');" }), /module 'fs'/],
  [
    withNode('executeWorkflow', 1.2, { workflowId: { __rl: true, mode: 'list', value: '' } }),
    /"workflowId": it is empty/,
  ],
])('what will fail when it runs is one warning: %#', async (definition, expected) => {
  const warnings = await problemsOf({ ...definition, connections: {} });
  expect(warnings).toEqual([expect.stringMatching(expected)]);
  expect(warnings[0]).toMatch(/^warning/);
});

test.each([
  withValue("={{ $('Start').item.json.$ref + $node['Start'].json.a + $items()[0] + $($json.name).item }}"),
  withValue('={{ [1].map(($n) => ({ $gt: $n })) }}{{ customerName }}{{ $fromAI("a") }}'),
  withNode('httpRequest', 4.2, {
    url: 'https://example.com',
    options: { pagination: { pagination: { completeExpression: '={{ $response.body.done }}' } } },
  }),
  withCode("const crypto = require('crypto'); crypto.randomUUID(); $getWorkflowStaticData('node'); // fetch(a)"),
  withCode("if (typeof process !== 'undefined') process.exit(); const { fetch } = $json; fetch();"),
  workflow([manual(), node('Note', 'stickyNote', 1), node('Note', 'stickyNote', 1, { color: null })], { edges: [] }),
])('what works gets no warning: %#', async (definition) => {
  expect(await problemsOf(definition)).toEqual([]);
});
