import { expect, test } from 'vitest';
import { connect } from '../support/client.ts';
import { api, attempt, finished, node, post, set, webhook, weir, workflow } from '../support/e2e.ts';

const describe = async (...nodes) => (await api('POST', '/node-types/describe', { nodes })).data;

test('every listed type has a schema and a description', async () => {
  const { data: types } = await api('GET', '/node-types');
  expect(types).toContainEqual(expect.objectContaining({ title: 'Webhook', trigger: 'webhook', group: 'Webhooks' }));
  expect(new Set(types.map(({ type }) => type)).size).toBe(types.length);
  const described = await describe(...types.map(({ type, version }) => ({ type, typeVersion: version })));
  expect(described.map(({ newestVersion, upgraded }) => [newestVersion, upgraded])).toEqual(
    types.map(({ version }) => [version, undefined]),
  );
  for (const { type, version } of types) {
    const schema = await api('GET', `/node-types/schema?${new URLSearchParams({ type, version })}`);
    expect(schema.properties ?? schema.oneOf ?? schema.anyOf ?? schema.allOf, type).toBeDefined();
  }
});

test("a description follows from the node's parameters", async () => {
  const [merge, request, missing] = await describe(
    node('', 'merge', 3, { numberInputs: 4 }),
    node('', 'httpRequest', 4.2, { authentication: 'genericCredentialType', genericAuthType: 'httpHeaderAuth' }),
    node('', 'nothingOfTheKind', 1),
  );
  expect(merge).toMatchObject({ inputs: 4, outputs: 1 });
  expect(request.credentials).toEqual(['httpHeaderAuth']);
  expect(missing).toBeNull();
});

test('old parameters are upgraded only where the newest version writes them differently', async () => {
  const jsonOutput = '={ "a": {{ $json.a }} }';
  const [first, raw, recent] = await describe(
    node('', 'set', 1, { keepOnlySet: true, values: { string: [{ name: 'a', value: 'b' }] } }),
    node('', 'set', 3.2, { mode: 'raw', jsonOutput }),
    set('', { a: 'b' }),
  );
  expect(first.upgraded).toMatchObject({ assignments: { assignments: [{ name: 'a', type: 'string', value: 'b' }] } });
  expect(raw.upgraded).toMatchObject({ jsonOutput, includeOtherFields: true });
  expect(recent.upgraded).toBeUndefined();
});

async function afterRun() {
  const saved = workflow([webhook(), set('Shape', { total: ['number', '={{ $json.body.total }}'] })]);
  const { id } = await api('POST', '/workflows', saved);
  const items = [{ body: { total: 3, name: 'Ada' } }, { body: { total: 4, name: 'Bo' } }];
  const { executionId } = await api('POST', `/workflows/${id}/manual-runs`, { items });
  await finished(executionId);
  const unsaved = workflow([...saved.nodes, post('Send', 'http://127.0.0.1/')]);
  const preview = (expression, rest = {}) =>
    api('POST', `/workflows/${id}/expression-preview`, {
      workflow: unsaved,
      executionId,
      node: 'Send',
      expression,
      ...rest,
    });
  return { id, executionId, unsaved, preview };
}

test('a preview in an unsaved node follows paired items, and prefers pinned data', async () => {
  const { preview, unsaved } = await afterRun();
  expect(
    await preview("={{ $('Webhook').item.json.body.name.toUpperCase() }}: {{ $json.total }}", { itemIndex: 1 }),
  ).toEqual({ items: 2, text: 'BO: 4', type: 'string', warnings: [] });
  const pinned = { ...unsaved, pinData: { Shape: [{ json: { total: [9] } }] } };
  expect(await preview('={{ $json.total }}', { workflow: pinned, executionId: undefined })).toMatchObject({
    text: '[9]',
    type: 'array',
  });
});

test('a preview warns of undefined and of a wrong type, and names bad syntax', async () => {
  const { preview } = await afterRun();
  expect((await preview('={{ $json.nope }}')).warnings).toEqual(['{{ $json.nope }} is undefined.']);
  expect((await preview('={{ $json.total }} and {{ $json.nope }}')).warnings).toEqual([
    '{{ $json.nope }} is undefined.',
  ]);
  expect((await preview('={{ $json }}', { field: ['url'] })).warnings).toEqual([
    expect.stringContaining('expected a string, got an object'),
  ]);
  const inShape = { node: 'Shape', field: ['assignments', 'assignments', 0, 'value'] };
  expect((await preview('={{ $json.body.name }}', inShape)).warnings).toEqual([
    expect.stringContaining('expected a number'),
  ]);
  expect((await preview('={{ $json.body.total }}', inShape)).warnings).toEqual([]);
  expect((await preview('={{ 1 + }}')).error).toContain('invalid syntax');
});

test('a review gives the problems and dirty nodes of unsaved changes, and saves nothing', async () => {
  const { id, executionId, unsaved } = await afterRun();
  const edited = workflow([unsaved.nodes[0], set('Shape', { other: 'x' }), node('Odd', 'nothingOfTheKind', 1)]);
  const { problems, dirtyNodes, paths } = await api('POST', `/workflows/${id}/review`, {
    workflow: edited,
    executionId,
  });
  expect(problems).toMatchObject([{ severity: 'error', node: 'Odd' }]);
  expect(dirtyNodes).toEqual([{ node: 'Shape', reason: 'parameters' }]);
  expect(paths).toMatchObject([{ node: 'Webhook', method: 'POST', surface: 'webhook' }]);
  expect((await api('GET', `/workflows/${id}`)).versionCounter).toBe(1);
});

test("a preview reads no other workflow's execution, and none without the scope", async () => {
  const { id, executionId, unsaved } = await afterRun();
  const body = { workflow: unsaved, executionId, node: 'Send', expression: '={{ $json }}' };
  const other = await api('POST', '/workflows', unsaved);
  expect((await attempt('POST', `/workflows/${other.id}/expression-preview`, body)).status).toBe(404);
  const { key } = await api('POST', '/keys', { name: 'Editing only', scopes: ['workflow:update'] });
  expect((await connect(weir.url, key).attempt('POST', `/workflows/${id}/expression-preview`, body)).status).toBe(403);
});

test.for(['n8n-nodes-base.gmailTool&version=2.1', '@n8n/n8n-nodes-langchain.agentTool&version=3'])(
  "a node that serves as a tool has a field for the tool's description: %s",
  async (type) => {
    expect((await api('GET', `/node-types/schema?type=${type}`)).properties).toHaveProperty('toolDescription');
  },
);
