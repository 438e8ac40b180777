import { expect, test } from 'vitest';
import {
  ADMIN_KEY,
  button,
  card,
  executionId,
  finished,
  inspect,
  openConsole,
  shows,
  unique,
  view,
  weir,
} from './support.ts';

test('sign in, build with the picker, catch a test event, publish, call, then fix a failure and retry', async () => {
  const page = await openConsole('/workflows', { signedIn: false });
  const scripts: string[] = [];
  page.on('response', async (response) => {
    if (response.url().endsWith('.js')) scripts.push(await response.text().catch(() => ''));
  });
  await page.reload();
  const hasEditor = () => scripts.some((script) => script.includes('Listening for a test event'));
  const node = view(page);
  const add = async (text: string) => {
    await button(page, 'Add node').click();
    await page.getByRole('combobox', { name: 'Search nodes' }).fill(text);
    await page.getByRole('option').first().click();
  };
  const back = () => button(node, 'Back to the canvas').click();
  const path = unique();
  const call = (surface: string, order: object) =>
    fetch(`${weir.url}/${surface}/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(order),
    });

  await page.getByLabel('API key').fill(ADMIN_KEY);
  await page.keyboard.press('Enter');
  await button(page, 'New workflow').first().waitFor();
  expect([scripts.length > 0, hasEditor()]).toEqual([true, false]);
  await button(page, 'New workflow').first().click();
  await page.getByLabel('Workflow name').fill('Orders');
  await expect.poll(hasEditor).toBe(true);

  await add('webhook');
  await node.getByLabel('HTTP method', { exact: true }).selectOption('POST');
  await node.getByLabel('Path', { exact: true }).fill(path);
  await button(node, 'Listen for a test event').click();
  await shows(node.getByLabel('Test listener'), `/webhook-test/${path}`);
  expect((await call('webhook-test', { customer: { name: 'Ada' }, total: 42 })).status).toBe(200);
  await shows(node.getByRole('region', { name: 'Output' }), 'Ada');
  await node.getByLabel('Response mode', { exact: true }).selectOption('responseNode');
  await back();

  await add('set');
  await button(node, 'Add to Assignments').click();
  await node.getByLabel('Name', { exact: true }).fill('total');
  await node.getByLabel('Type', { exact: true }).selectOption('number');
  await node.getByLabel('Value', { exact: true }).click();
  const input = node.getByRole('region', { name: 'Input' });
  await input.getByRole('treeitem', { name: /^name/ }).click();
  const value = node.getByRole('textbox', { name: 'Value', exact: true });
  await shows(value, '{{ $json.body.customer.name }}');
  await shows(node.getByLabel('Result of Value'), 'expected a number');
  await page.keyboard.press('Control+a');
  await input.getByRole('treeitem', { name: /^total/ }).click();
  await expect.poll(() => node.getByLabel('Result of Value').innerText()).toMatch(/^42\s+number$/);
  await button(node, 'Run step').click();
  await shows(node.getByRole('region', { name: 'Output' }), '42');
  await inspect(page, 'node');
  await back();

  await add('respond');
  await node.getByLabel('Respond with', { exact: true }).selectOption('text');
  await node.getByLabel('Response body', { exact: true }).fill('Thanks, ');
  await input.getByLabel('From node').selectOption('Webhook');
  await input.getByRole('treeitem', { name: /^name/ }).click();
  await page.keyboard.type(': {{ $json.t');
  await page.getByRole('option', { name: /^total/ }).click();
  await shows(node.getByLabel('Result of Response body'), 'Thanks, Ada: 42');
  await back();

  await button(page, 'Publish').click();
  await shows(page.getByLabel('State'), 'Published');
  await inspect(page, 'canvas');
  expect(await (await call('webhook', { customer: { name: 'Bo' }, total: 7 })).text()).toBe('Thanks, Bo: 7');

  const failure = await call('webhook', { customer: { name: 'Cy' }, total: '12 EUR' });
  expect((await finished(failure)).status).toBe('error');
  await page.getByRole('link', { name: 'Executions of this workflow' }).click();
  await page.getByRole('row').filter({ hasText: 'Failed' }).getByRole('link').click();
  await page.getByRole('link', { name: 'Open in editor' }).click();
  await shows(card(page, 'Edit Fields'), 'Failed');
  await card(page, 'Edit Fields').dblclick();
  await shows(node.getByRole('alert'), '12 EUR');
  await value.fill('{{ parseInt($json.body.total) }}');
  await expect.poll(() => node.getByLabel('Result of Value').innerText()).toMatch(/^12\s+number$/);
  await back();
  await button(page, 'Publish').click();
  await shows(page.getByLabel('State'), 'Published');

  await page.getByTitle('Open this execution').click();
  await button(page, 'Retry with current workflow').click();
  await page.waitForURL((url) => !url.pathname.endsWith(executionId(failure)));
  const retried = await finished(new URL(page.url()).pathname.split('/').at(-1) as string);
  expect(retried).toMatchObject({ status: 'success', retryOf: executionId(failure) });
  expect(retried.data.resultData.runData['Edit Fields'][0].data.main[0][0].json).toEqual({ total: 12 });
});
