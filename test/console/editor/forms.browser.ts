import { expect, test } from 'vitest';
import {
  api,
  button,
  card,
  code,
  field,
  inspect,
  manual,
  node,
  openEditor,
  save,
  set,
  shows,
  unique,
  view,
  workflow,
} from './support.ts';

const pinData = { Start: [{ json: { name: 'Ada', total: 42 } }] };

/** Opens the form of a node that follows one with pinned data. */
async function openForm(second, rest = {}) {
  const opened = await openEditor(workflow([manual, second], { pinData, ...rest }));
  await card(opened.page, second.name).press('Enter');
  return { ...opened, saved: async () => (await save(opened.page, opened.id)).nodes[1] };
}

const inInput = (page, name: string) =>
  view(page).getByRole('region', { name: 'Input' }).getByRole('treeitem', { name });
const output = (page) => view(page).getByRole('region', { name: 'Output' });

test('the preview warns of `undefined`, alone and in text, and of a wrong type', async () => {
  const { page } = await openForm(node('Few', 'limit', 1, { maxItems: '={{ $json.total }}' }));
  const preview = field(page, 'Result of Max items');
  const warnings = () => preview.locator('[data-mark=warning]').allInnerTexts();
  await expect.poll(() => preview.innerText()).toMatch(/^42\s+number$/);
  await field(page, 'Max items').fill('{{ $json.totl }}');
  await expect.poll(warnings).toEqual([expect.stringMatching(/totl.*undefined/)]);
  await field(page, 'Max items').fill('1{{ $json.zeros }}');
  await expect.poll(warnings).toEqual([expect.stringMatching(/zeros.*undefined/)]);
  await field(page, 'Max items').fill('{{ $json.name }}');
  await expect.poll(warnings).toEqual([expect.stringMatching(/expected a number.*Ada/)]);
  await inspect(page, 'preview');
});

test('code is written with the picker and completion, and runs', async () => {
  const { page, saved } = await openForm(code('Script', ''));
  await field(page, 'JS code').click();
  await page.keyboard.type('const name = ');
  await inInput(page, 'name').click();
  await page.keyboard.type(';\nconsole.log(name);\nreturn { greeting: name + $input.first().json.to');
  await page.getByRole('option', { name: /^total/ }).click();
  const jsCode = 'const name = $json.name;\nconsole.log(name);\nreturn { greeting: name + $input.first().json.total}';
  expect((await saved()).parameters.jsCode).toBe(jsCode);
  await button(page, 'Run step').click();
  await shows(output(page), 'Ada42');
  await inspect(page, 'code');
});

test('a missing credential is created in the form, under the name that the workflow has for it', async () => {
  const name = unique('Shop key ');
  const parameters = {
    url: 'http://127.0.0.1:1',
    authentication: 'genericCredentialType',
    genericAuthType: 'httpHeaderAuth',
  };
  const credentials = { httpHeaderAuth: { id: 'of-n8n', name } };
  const { page, saved } = await openForm(node('Call', 'httpRequest', 4.2, parameters, { credentials }));
  await shows(view(page).getByRole('alert'), 'Create it, or choose another for the node.');
  await button(page, 'New credential').click();
  const dialog = page.getByRole('dialog', { name: 'New credential' });
  await dialog.getByLabel('Name', { exact: true }).fill('x-key');
  await dialog.getByLabel('Value').fill('hush');
  expect(await dialog.getByLabel('Value').getAttribute('type')).toBe('password');
  await inspect(page, 'credential');
  await button(dialog, 'Save').click();
  await view(page).getByRole('alert').waitFor({ state: 'detached' });
  const chosen = (await saved()).credentials.httpHeaderAuth;
  expect(await api('GET', `/credentials/${chosen.id}`)).toMatchObject({ name, type: 'httpHeaderAuth' });
});

test('an OAuth2 credential is connected from the form', async () => {
  const { page } = await openForm(node('Sheet', 'googleSheets', 4.5));
  await button(page, 'New credential').click();
  const dialog = page.getByRole('dialog', { name: 'New credential' });
  for (const label of ['Credential name', 'Client ID', 'Client secret'])
    await dialog.getByLabel(label, { exact: true }).fill(unique());
  await button(dialog, 'Save').click();
  await shows(page.getByRole('dialog', { name: /^Connect / }), 'Not connected');
  await inspect(page, 'connect');
});

test('a node keeps its older version through a change that the version can hold', async () => {
  const old = node('Call', 'httpRequest', 3, { url: 'http://127.0.0.1:1/a', options: {} }, { position: [200, 0] });
  const { page, saved } = await openForm(old);
  await field(page, 'URL').press('End');
  await page.keyboard.type('bc');
  await field(page, 'Method').selectOption('POST');
  await shows(view(page), 'version 3');
  expect(await saved()).toEqual({ ...old, parameters: { url: 'http://127.0.0.1:1/abc', method: 'POST', options: {} } });
  expect(await page.getByRole('dialog').count()).toBe(1);
});

test('a change that an older version cannot hold is taken back, unless the user converts the node', async () => {
  const old = node('Old', 'set', 1, { values: { string: [{ name: 'a', value: '1' }] } });
  const { page, saved } = await openForm(old);
  const question = page.getByRole('dialog', { name: /^Convert Old to version/ });
  await field(page, 'Name').fill('b');
  await button(question, 'Cancel').click();
  await expect.poll(() => field(page, 'Name').inputValue()).toBe('a');
  await shows(page.getByLabel('State'), 'Saved');
  await field(page, 'Name').fill('b');
  await question.waitFor();
  await inspect(page, 'convert');
  await button(question, 'Convert').click();
  const converted = await saved();
  expect(converted.typeVersion).toBeGreaterThanOrEqual(3.4);
  expect(converted.parameters).toMatchObject({
    assignments: { assignments: [{ name: 'b', value: '1' }] },
    includeOtherFields: true,
  });
});

test('a condition is one choice of operator, which hides a right value that it does not take', async () => {
  const { page, saved } = await openForm(node('Only', 'filter', 2.2));
  await button(page, 'Add to Conditions').click();
  await inInput(page, 'total').dragTo(field(page, 'Left value'));
  await shows(field(page, 'Result of Left value'), '42');
  await field(page, 'Right value').waitFor();
  await inspect(page, 'condition');
  await field(page, 'Operator').selectOption({ label: 'Number: exists' });
  await field(page, 'Right value').waitFor({ state: 'detached' });
  expect((await saved()).parameters.conditions.conditions).toEqual([
    { leftValue: '={{ $json.total }}', operator: { type: 'number', operation: 'exists', singleValue: true } },
  ]);
  await button(page, 'Run step').click();
  await shows(output(page), 'Ada');
});

test("a sheet's columns are fields of their own, and no name overwrites another", async () => {
  const parameters = { operation: 'append', columns: { value: { Total: '1' } } };
  const { page, saved } = await openForm(node('Sheet', 'googleSheets', 4.5, parameters));
  await button(page, 'Add to Value').click();
  await field(page, 'Name').last().pressSequentially('Total');
  await shows(view(page), 'Another entry has this name.');
  await page.keyboard.type(' paid');
  await field(page, 'Value').last().focus();
  await inInput(page, 'total').click();
  await inspect(page, 'columns');
  expect((await saved()).parameters.columns.value).toEqual({ Total: '1', 'Total paid': '={{ $json.total }}' });
});

test('a text keeps its lines, and an option that Weir refuses can be removed', async () => {
  const lines = set('Lines', { text: 'one\ntwo' });
  const { page, saved } = await openForm({ ...lines, parameters: { ...lines.parameters, options: { onlyInN8n: 1 } } });
  await shows(view(page).getByRole('alert'), 'onlyInN8n');
  await field(page, 'Value').press('Control+End');
  await page.keyboard.type('!');
  await button(page, 'Remove onlyInN8n').click();
  await view(page).getByRole('alert').waitFor({ state: 'detached' });
  expect((await saved()).parameters.assignments.assignments[0].value).toBe('one\ntwo!');
});

test("a tool's description is edited, and what the model fills in is no fault", async () => {
  const parameters = { toolDescription: 'Finds an order', url: "={{ $fromAI('url') }}" };
  const { page, saved } = await openForm(node('Find', 'httpRequestTool', 3, parameters), { edges: [] });
  await shows(view(page), 'The model fills this in');
  expect(await field(page, 'Tool description').inputValue()).toBe('Finds an order');
  await field(page, 'Tool description').fill('Finds a refund');
  expect(await saved()).toMatchObject({
    typeVersion: 3,
    parameters: { ...parameters, toolDescription: 'Finds a refund' },
  });
});

test("the preview of a key of flow control reads the trigger's item", async () => {
  const settings = { flow: { concurrency: { limit: 1, key: '={{ $json.name }}' } } };
  const { page } = await openEditor(workflow([manual], { pinData, settings }));
  await button(page, 'Workflow settings').click();
  await shows(page.getByLabel('Result of Key'), 'Ada');
});

test('a form has the fields of the operation that the node implies, and does not write that operation', async () => {
  const parameters = { authentication: 'webhook', content: 'Hello' };
  const { page, saved } = await openForm(node('Tell', 'discord', 2, parameters));
  await field(page, 'Content').fill('Hello again');
  expect((await saved()).parameters).toEqual({ ...parameters, content: 'Hello again' });
});
