import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';

import {
  api,
  button,
  card,
  field,
  inspect,
  manual,
  node,
  openEditor,
  save,
  set,
  shows,
  view,
  wait,
  webhook,
  weir,
  wiring,
  workflow,
} from './support.ts';

test('a file is imported, edited by pointer and keyboard, and exported with nothing else changed', async () => {
  const odd = node('Odd one', 'acme.widget', 3, { deep: [{ kept: true }] }, { own: 'field' });
  const old = node('Old', 'set', 1, { values: { string: [{ name: 'a', value: "={{ $('Start').item.json.a }}" }] } });
  const file = workflow([manual, old, odd], { name: 'Imported', meta: { instanceId: 'x' } });
  const { id, page } = await openEditor(workflow([]));
  const exported = async () => {
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Export as a file').click()]);
    return JSON.parse(await readFile(await download.path(), 'utf8'));
  };
  const buffer = Buffer.from(`\ufeff${JSON.stringify(file)}`, 'utf16le');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Import a file').click()]);
  await chooser.setFiles({ name: 'a.json', mimeType: 'application/json', buffer });
  await shows(card(page, odd.name), 'Not in Weir');
  await card(page, 'Old').press('Enter');

  expect(await view(page).getByLabel('Name', { exact: true }).inputValue()).toBe('a');
  await page.keyboard.press('Escape');
  await save(page, id);
  expect(await exported()).toEqual(file);

  await button(page, 'Publish').click();
  await shows(page.getByRole('alert'), 'acme.widget');
  expect(await card(page, odd.name).getAttribute('aria-label')).toContain('does not have the node type');

  await page.locator('.react-flow__pane').click({ position: { x: 5, y: 90 } });
  await card(page, 'Start').click();
  await page.keyboard.press('F2');
  await page.keyboard.type('Begin\n');
  await card(page, 'Old').click();
  await page.keyboard.press('d');
  await card(page, 'Old').hover();
  await page.mouse.down();
  await page.mouse.move(700, 650, { steps: 3 });
  await page.mouse.up();
  await card(page, 'Begin').locator('.source').dragTo(card(page, odd.name).locator('.target'));
  const edited = await exported();
  expect(wiring(edited)).toEqual(['Begin>Old', `Begin>${odd.name}`, `Old>${odd.name}`]);
  expect(edited.nodes[1]).toMatchObject({ disabled: true, typeVersion: 1 });
  expect(edited.nodes[1].position[1]).toBeGreaterThan(0);
  expect(edited.nodes[1].parameters.values.string[0].value).toBe("={{ $('Begin').item.json.a }}");

  await page.keyboard.press('Control+a');
  await page.keyboard.press('Control+c');
  await page.keyboard.press('Control+v');
  await card(page, 'Old1').waitFor();
  await page.keyboard.press('Delete');
  await card(page, 'Old1').waitFor({ state: 'detached' });
  for (let step = 0; step < 6; step++) await page.keyboard.press('Control+z');
  expect(await exported()).toEqual(file);
  await page.keyboard.press('Control+Shift+z');
  await card(page, 'Begin').waitFor();
});

test('nodes finish live, a change marks them dirty, and edited output is pinned', async () => {
  const hold = node('Hold', 'wait', 1.1, { resume: 'webhook' });
  const { id, page } = await openEditor(
    workflow([manual, set('Link', { url: '={{ $execution.resumeUrl }}' }), hold, set('End', { a: 'b' })]),
  );
  await button(page, 'Run workflow').click();
  await shows(card(page, 'Hold'), 'Waiting');
  await shows(card(page, 'Link'), '1 item');
  const waiting = await weir.execution(new URL(page.url()).searchParams.get('execution') as string);
  await fetch(waiting.data.resultData.runData.Link[0].data.main[0][0].json.url);
  await shows(card(page, 'End'), '1 item');

  await card(page, 'Link').press('Enter');
  await view(page).getByLabel('Name', { exact: true }).fill('address');
  await shows(view(page), 'Its parameters changed');
  await button(page, 'Edit the output').click();
  await page.getByLabel('Items as JSON').fill('[{ "pinned": 1 }]');
  await inspect(page, 'pin');
  await button(page, 'Pin').click();
  await view(page).getByRole('tab', { name: 'Settings' }).click();
  await view(page).getByLabel('Retry on fail').check();
  await page.keyboard.press('Escape');
  await expect.poll(() => card(page, 'End').getAttribute('aria-label')).toContain('A node before it has to run again');

  await button(page, 'Workflow settings').click();
  await page.getByText('Flow control').click();
  await page.getByText('Concurrency', { exact: true }).click();
  await page.getByLabel('Limit', { exact: true }).first().fill('2');
  await inspect(page, 'settings');
  await button(page, 'Done').click();
  const saved = await save(page, id);
  expect(saved.pinData).toEqual({ Link: [{ json: { pinned: 1 } }] });
  expect(saved.nodes[1].retryOnFail).toBe(true);
  expect(saved.settings).toEqual({ executionOrder: 'v1', flow: { concurrency: { limit: 2 } } });
});

test("a save over someone else's is refused, a merge keeps both, and history rolls back", async () => {
  const first = workflow([webhook(), set('Shape', { a: '1' })]);
  const { id, page } = await openEditor(first);
  await api('PUT', `/workflows/${id}`, workflow([...first.nodes, wait('Theirs', 1)]));
  await card(page, 'Shape').click();
  await page.keyboard.press('d');
  await button(page, 'Save').click();
  await shows(page.getByRole('dialog'), 'It adds Theirs');
  await inspect(page, 'conflict');
  expect((await api('GET', `/workflows/${id}`)).versionCounter).toBe(2);
  await button(page, 'Merge and save').click();
  await shows(page.getByLabel('State'), 'Saved');
  expect((await api('GET', `/workflows/${id}`)).nodes).toMatchObject([{}, { disabled: true }, { name: 'Theirs' }]);

  await button(page, 'Version history').click();
  await page.getByRole('button', { name: /Version 1/ }).click();
  await shows(page.getByRole('dialog'), 'removes Theirs');
  await inspect(page, 'history');
  await button(page, 'Publish this version').click();
  await shows(page.getByLabel('State'), 'Changes not published');
  expect((await api('GET', `/workflows/${id}`)).activeVersion.nodes).toEqual(first.nodes);
  await button(page, 'Version history').click();
  await page.getByRole('button', { name: /Version 1/ }).click();
  await button(page, 'Restore as the draft').click();
  await card(page, 'Theirs').waitFor({ state: 'detached' });
});

test('the keyboard alone adds a sub-node, an app node and a note, and connects nodes', async () => {
  const agent = node('Agent', '@n8n/n8n-nodes-langchain.agent', 2);
  const { id, page } = await openEditor(workflow([manual, agent], { edges: [] }));
  const choose = async (text: string) => {
    await page.keyboard.type(text);
    await page.getByRole('option').first().waitFor();
    await page.keyboard.press('Enter');
  };
  await button(page, 'Add to Agent: Tool').press('Enter');
  await choose('calculator');
  await view(page).press('Escape');
  await page.keyboard.press('n');
  await choose('gmail');
  await view(page).getByLabel('Resource', { exact: true }).selectOption('label');
  await view(page).getByLabel('Operation', { exact: true }).selectOption('getAll');
  await view(page)
    .getByLabel(/^Credential/)
    .waitFor();
  await inspect(page, 'app');
  await view(page).press('Escape');
  await card(page, 'Start').press('Enter');
  await view(page).getByRole('tab', { name: 'Connections' }).press('Enter');
  await page.getByLabel('Node to connect').selectOption({ label: 'Agent' });
  await button(page, 'Connect').press('Enter');
  await view(page).press('Escape');
  await page.keyboard.press('Shift+S');
  await page.keyboard.type('## To do');
  await button(page, 'Done').press('Enter');
  const saved = await save(page, id);
  expect(wiring(saved)).toEqual(['Calculator>Agent~ai_tool', 'Start>Agent']);
  expect(saved.nodes.slice(3).map(({ parameters }) => parameters)).toEqual([
    { resource: 'label', operation: 'getAll' },
    { content: '## To do' },
  ]);
  await page.keyboard.press('n');
  await page.getByRole('option').first().waitFor();
  await inspect(page, 'search');
});

test('among 200 nodes, a drag and an edit redraw and ask about one node alone', async () => {
  const nodes = Array.from({ length: 200 }, (_, index) =>
    set(`Step ${index}`, { a: 'b' }, { position: [(index % 14) * 220, Math.floor(index / 14) * 120] }),
  );
  const { page } = await openEditor(workflow(nodes));
  await button(page, 'Add a node after Step 199').waitFor();
  await page.evaluate(`window.touched = new Set();
    new MutationObserver((records) => records.forEach(({ target }) => touched.add(target.closest?.('.react-flow__node')?.dataset.id)))
      .observe(document.querySelector('.react-flow__nodes'), { subtree: true, attributes: true, childList: true })`);
  await card(page, 'Step 90').hover();
  await page.mouse.down();
  await page.mouse.move(800, 500, { steps: 10 });
  await page.mouse.up();
  await card(page, 'Step 90').press('Enter');
  const asked = page.waitForRequest('**/node-types/describe');
  await view(page).getByLabel('Name', { exact: true }).pressSequentially('typed');
  expect((await asked).postDataJSON().nodes).toHaveLength(1);
  expect(await page.evaluate('[...touched].filter(Boolean)')).toEqual(['Step 90']);
});

test('"Save mine as a new workflow" leaves theirs as it is, and opens mine', async () => {
  const { id, page } = await openEditor(workflow([manual, set('Shape', { a: '1' })], { name: 'Shared' }));
  await api('PUT', `/workflows/${id}`, workflow([manual, set('Shape', { a: 'theirs' })], { name: 'Shared' }));
  await card(page, 'Shape').press('Enter');
  await field(page, 'Value').fill('mine');
  await page.keyboard.press('Control+s');
  await button(page, 'Save mine as a new workflow').click();
  await page.waitForURL((url) => !url.pathname.endsWith(id));
  const stored = async (path: string) => {
    const { name, nodes } = await api('GET', path);
    return [name, nodes[1].parameters.assignments.assignments[0].value];
  };
  expect(await stored(`/workflows/${id}`)).toEqual(['Shared', 'theirs']);
  expect(await stored(new URL(page.url()).pathname)).toEqual(['Shared (copy)', 'mine']);
  await expect.poll(() => page.getByLabel('Workflow name').inputValue()).toBe('Shared (copy)');
});

test('a node is inserted on a connection, and those after it make room', async () => {
  const nodes = [{ ...manual, position: [0, 0] }, set('End', { a: 'b' }, { position: [320, 32] })];
  const { id, page } = await openEditor(workflow(nodes));
  await page.locator('.react-flow__edge').click();
  await button(page, 'Insert a node here').click();
  await page.keyboard.type('limit');
  await page.getByRole('option').first().click();
  await view(page).press('Escape');
  const saved = await save(page, id);
  expect(wiring(saved).sort()).toEqual(['Limit>End', 'Start>Limit']);
  expect(saved.nodes.map(({ position }) => position)).toEqual([
    [0, 0],
    [544, 32],
    [224, 0],
  ]);
});

test("a note's Markdown is drawn without markup or pictures, and the note is resized", async () => {
  const content =
    '## Steps\n- **one** [docs](https://example.com) [no](javascript:alert(1))\n\n![map](https://example.com/a.png) <img src=x>';
  const note = node('Note', 'stickyNote', 1, { content, width: 320, height: 160 }, { position: [0, 0] });
  const { id, page } = await openEditor(workflow([note]));
  const drawn = card(page, 'Note');
  await shows(drawn.locator('li strong'), 'one');
  await shows(drawn, '<img src=x>');
  expect(await drawn.getByRole('link').allInnerTexts()).toEqual(['docs', 'map']);
  expect(await drawn.locator('img').count()).toBe(0);

  await drawn.getByText('Steps').click();
  const { x, y, width, height } = await drawn.boundingBox();
  await page.mouse.move(x + width, y + height);
  await page.mouse.down();
  await page.mouse.move(x + width + 160, y + height + 96, { steps: 4 });
  await page.mouse.up();
  expect((await save(page, id)).nodes).toEqual([{ ...note, parameters: { content, width: 480, height: 256 } }]);
  await drawn.press('Enter');
  await inspect(page, 'note');
});

test('a workflow opens clear of the buttons, and is unpublished also when it has changes', async () => {
  const nodes = [webhook({}, { position: [0, 0] }), set('Far', { a: 'b' }, { position: [3000, 2000] })];
  const { id, page } = await openEditor(workflow(nodes));
  const bar = await button(page, 'Add node').boundingBox();
  await expect.poll(async () => (await card(page, 'Webhook').boundingBox()).y).toBeGreaterThan(bar.y + bar.height);
  await button(page, 'Publish').click();
  await shows(page.getByLabel('State'), 'Published');
  await page.getByLabel('Workflow name').fill('Changed');
  await button(page, 'Unpublish').click();
  await button(page.getByRole('dialog'), 'Unpublish').click();
  await shows(page.getByLabel('State'), 'Draft');
  expect((await api('GET', `/workflows/${id}`)).active).toBe(false);
});
