import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkWorkflow } from '../../src/cli/workflows/check-workflow.ts';
import { entriesIn, readExport } from '../../src/cli/workflows/read-export.ts';
import { node, set, webhook, workflow } from '../support/workflows.ts';
import { cli, folderWith } from './support.ts';

const greeting = workflow([webhook({ path: 'greet' }), set('Grüße', { text: 'héllo €' })], { name: 'Greeting' });

test('check says what stops each workflow, and a bad file does not stop the rest', async () => {
  const guarded = webhook({ authentication: 'headerAuth' }, { credentials: { httpHeaderAuth: 'Shop key' } });
  const cwd = folderWith({
    'a-broken.json': '{"secret": hunter2}',
    'b-manual.json': workflow([
      node('Start', 'manualTrigger', 1),
      node('Child', 'executeWorkflow', 1, { workflowId: '7' }),
    ]),
    'c/shell.json': workflow([webhook(), node('Shell', 'executeCommand', 1)]),
    'd-list.json': [workflow([guarded]), workflow([webhook(), node('Future', 'set', 99)])],
    'e-no-trigger.json': workflow([set('Alone', {})]),
    'f-same-path.json': workflow([webhook({ path: 'one' }), webhook({ path: 'one' }, { name: 'Other' })], {
      edges: [],
    }),
    'notes.txt': 'left alone',
    'node_modules/x/package.json': {},
  });
  const { code, json, stdout } = await cli(['check', '.', 'gone.json', '--json'], { cwd });
  expect(code).toBe(1);
  expect(Object.keys(json)).toEqual(['total', 'runnable', 'workflows']);
  expect(json).toMatchObject({
    total: 8,
    runnable: 2,
    workflows: [
      { file: 'a-broken.json', runnable: false, problems: [{ message: expect.stringContaining('JSON is not valid') }] },
      { file: 'b-manual.json', runnable: true, starts: 'byHand', problems: [] },
      {
        runnable: false,
        problems: [
          {
            node: 'Shell',
            nodeType: 'n8n-nodes-base.executeCommand',
            message: expect.stringContaining('Use a Code node'),
          },
        ],
      },
      { runnable: true, credentials: [{ type: 'httpHeaderAuth', name: 'Shop key' }] },
      { runnable: false, problems: [{ node: 'Future', nodeVersion: 99 }] },
      { runnable: false, starts: 'never' },
      { runnable: false, problems: [{ node: 'Other', field: 'path' }] },
      { file: 'gone.json', problems: [{ message: 'There is no file gone.json.' }] },
    ],
  });
  expect(stdout).not.toContain('hunter2');
});

test('check exits with 0 when all run, and a name cannot steer the terminal', async () => {
  const cwd = folderWith({ 'one.json': { ...greeting, name: 'Red\u001b[31m' } });
  expect(await cli(['check', 'one.json'], { cwd })).toMatchObject({
    code: 0,
    stdout: 'one.json: "Red [31m" runs\n\n1 of 1 workflow can run.\n',
  });
});

test('check says so when a workflow that can be published has a node that will fail', async () => {
  const cwd = folderWith({ 'one.json': workflow([webhook(), node('Call', 'httpRequest', 4.2)]) });
  const { code, stdout } = await cli(['check', 'one.json'], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /runs, with 1 warning\n.*"Call", field "url".*\n\n1 of 1 .*\nOf those, 1 workflow with warnings/,
  );
});

const text = JSON.stringify(greeting, null, 2);
const asRow = { ...greeting, nodes: JSON.stringify(greeting.nodes), connections: JSON.stringify(greeting.connections) };

test.each(
  Object.entries({
    'with a byte-order mark and CRLF': `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`,
    'in UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'in big-endian UTF-16 without a mark': Buffer.from(text, 'utf16le').swap16(),
    'in a list': [greeting],
    'in a page of the API': { data: [greeting], nextCursor: null },
    'in a template': { workflow: { name: 'Greeting', nodes: [{ id: 1 }], workflow: { ...greeting, name: undefined } } },
    'as a row of the database': asRow,
  }),
)('a workflow %s reads like a clean one', async (_, content) => {
  const file = join(folderWith({ 'saved.json': content }), 'saved.json');
  expect(await readExport(file)).toEqual([{ kind: 'workflow', file, definition: greeting }]);
});

test('a copied selection takes the name of its file, and oddities with one meaning are straightened', async () => {
  const odd = {
    nodes: [
      {
        ...webhook(),
        id: 4,
        typeVersion: '2',
        position: ['10', null],
        credentials: { httpHeaderAuth: { id: 7, name: null }, x: null },
      },
      { name: 'Next', type: 'n8n-nodes-base.noOp', parameters: [], disabled: null },
      null,
    ],
    connections: { Webhook: { main: [[{ node: 'Next', index: '0' }, null], null] }, Next: null },
    pinData: [],
  };
  const [{ definition }] = entriesIn(odd, 'copied/Selection.json');
  expect(definition).toMatchObject({
    name: 'Selection',
    nodes: [
      { id: '4', typeVersion: 2, position: [10, 0], credentials: { httpHeaderAuth: { id: '7' } } },
      { parameters: {} },
    ],
    connections: { Webhook: { main: [[{ node: 'Next', index: 0 }], null] }, Next: {} },
  });
  expect(await checkWorkflow(definition)).toMatchObject({ runnable: true, problems: [] });
});

test('any value in any place of a workflow gets a result that names a cause', async () => {
  const placesIn = (value: unknown): string[][] =>
    Object.entries(typeof value === 'object' && value ? value : {}).flatMap(([key, held]) => [
      [key],
      ...placesIn(held).map((rest) => [key, ...rest]),
    ]);
  const damage = fc.asyncProperty(
    fc.constantFrom(...placesIn(greeting)),
    fc.jsonValue({ maxDepth: 2 }),
    async (place, value) => {
      const damaged = structuredClone(greeting);
      place.slice(0, -1).reduce((holder, key) => holder[key], damaged)[place.at(-1)] = value;
      const [entry] = entriesIn(damaged, 'damaged.json');
      const messages =
        entry.kind === 'workflow'
          ? (await checkWorkflow(entry.definition)).problems.map(({ message }) => message)
          : [entry.message];
      expect(messages.join()).not.toMatch(/could not be checked|undefined is|Cannot read prop/);
    },
  );
  await fc.assert(damage, { seed: 7, numRuns: 400 });
});
