import { expect, test } from 'vitest';
import {
  api,
  button,
  code,
  executionId,
  inspect,
  node,
  openConsole,
  post,
  publish,
  shows,
  startServer,
  unique,
  until,
  visit,
  wait,
  webhook,
  workflow,
} from './support/browser.ts';

test('failed executions are retried and waiting ones stopped, singly and in bulk', async () => {
  let status = 500;
  const server = await startServer(() => ({ status, json: {} }));
  const hook = await publish(workflow([webhook(), post('Call', server.url), wait('Rest', 3600)]));
  const [first] = [await hook.run(), await hook.run(), await hook.run()];
  const count = async (wanted: string) => (await hook.executions()).filter((each) => each.status === wanted).length;
  status = 200;

  const page = await openConsole(`/executions/${first.id}`);
  const [main, dialog] = [page.getByRole('main'), page.getByRole('dialog')];
  await shows(page.getByRole('alert'), '500');
  await button(page, 'Retry').click();
  await shows(main, 'It is waiting for');
  await button(page, 'Stop').click();
  await shows(main, 'Canceled');

  await visit(page, `/executions?workflowId=${hook.id}`);
  await button(page, 'Retry all').click();
  await inspect(page, 'retry-all');
  await button(dialog, 'Retry').click();
  await shows(page.locator('.toasts'), 'Retried 2 executions.');
  await until(async () => (await count('waiting')) === 2);

  await page.getByLabel('Status').selectOption('waiting');
  await expect.poll(() => page.locator('tbody tr').count()).toBe(2);
  await page.locator('tbody').getByRole('checkbox').first().check();
  await button(page, 'Stop selected').click();
  await button(dialog, 'Stop').click();
  await shows(page.locator('.toasts'), 'Stopped 1 execution.');
  expect([await count('waiting'), await count('canceled')]).toEqual([1, 2]);
});

test('an approval is decided, and its execution follows by itself and leads to its parent', async () => {
  const title = unique('Refund ');
  const trigger = node('Start', 'executeWorkflowTrigger', 1.1, { inputSource: 'passthrough' });
  const ask = node('Ask', 'weir.approval', 1, {
    title,
    questions: { values: [{ fieldLabel: 'Reason', requiredField: true }] },
  });
  const child = await publish(workflow([trigger, ask], { name: 'The child' }));
  const parent = await publish(
    workflow([webhook(), node('Call', 'executeWorkflow', 1, { workflowId: child.id })], { name: 'The parent' }),
  );
  const id = executionId(await parent.send({ json: {} }));
  await until(async () => (await api('GET', `/approvals?workflowId=${child.id}`)).data.length);

  const page = await openConsole(`/executions/${id}`);
  await page.getByRole('link', { name: 'The child' }).click();
  await shows(page.getByRole('main'), 'It is waiting for an approval.');
  const card = (await openConsole('/approvals')).getByRole('form', { name: title });
  await card.getByLabel('Reason').fill('It was torn');
  await button(card, 'Approve').click();
  await shows(page.getByRole('region', { name: 'Output', exact: true }), 'It was torn');
  await page.getByRole('link', { name: 'The parent' }).click();
  await shows(page.getByRole('heading', { level: 1 }), 'The parent');
});

test('of 10,000 items only those in sight are rendered, and the keyboard reaches the last', async () => {
  const hook = await publish(
    workflow([
      webhook(),
      code('Many', 'return Array.from({ length: 10000 }, (_, n) => ({ json: { name: "row " + n } }));'),
    ]),
  );
  const page = await openConsole(`/executions/${(await hook.run()).id}`);
  const output = page.getByRole('region', { name: 'Output', exact: true });
  await shows(page.getByRole('region', { name: 'Graph' }), '10,000 items');
  await button(output, 'Show item 0').press('End');
  await shows(output, 'row 9999');
  expect(await output.getByRole('row').count()).toBeLessThan(100);

  await output.getByRole('tab', { name: 'Table' }).press('ArrowRight');
  await output.getByRole('tree').press('End');
  await shows(output, 'row 9999');
  expect(await output.getByRole('treeitem').count()).toBeLessThan(100);

  await page.locator('.react-flow__node', { hasText: 'Webhook' }).press('Enter');
  await shows(page.getByRole('region', { name: 'Node Webhook' }), 'headers');
});
