import { expect, test } from 'vitest';
import {
  api,
  button,
  code,
  executionId,
  finished,
  node,
  openConsole,
  publish,
  shows,
  startServer,
  until,
  visit,
  webhook,
  workflow,
} from './support/browser.ts';

const markup = (place: string) => `<img src=x onerror=alert('${place}')>`;

test('markup in every field that a sender or receiver controls is shown as text', async () => {
  const hook = await publish(
    workflow(
      [
        webhook(),
        code(
          'Read',
          'console.log($json.body.log);\n$execution.customData.set("note", $json.body.custom);\nreturn $input.all();',
        ),
        code('Fail', 'if ($json.body.error) throw new Error($json.body.error);\nreturn [{ json: $json.body }];'),
        node('Ask', 'weir.approval', 1, { title: '={{ $json.title }}', message: '={{ $json.message }}' }),
      ],
      { name: markup('workflow') },
    ),
  );
  const server = await startServer(() => ({
    status: 400,
    headers: { 'content-type': 'text/html' },
    body: markup('answer'),
  }));
  const subscription = await api('POST', '/webhooks', {
    url: server.url,
    events: ['execution.failed'],
    workflowId: hook.id,
  });
  const body = new FormData();
  for (const field of ['log', 'custom', 'error']) body.set(field, markup(field));
  body.set(markup('key'), markup('value'));
  body.set('upload', new File([markup('content')], markup('file'), { type: 'text/html' }));
  const suffix = `?${new URLSearchParams({ [markup('query name')]: markup('query') })}`;
  const failed = await finished(
    await hook.send({ body, suffix, headers: { 'x-note': markup('header'), 'idempotency-key': markup('id') } }),
  );
  const asking = executionId(
    await hook.send({
      json: { custom: '', title: markup('title'), message: markup('message') },
      headers: { 'idempotency-key': '2' },
    }),
  );
  await hook.send({ body: markup('broken'), headers: { 'content-type': 'application/json' } });
  const broken = await until(
    async () => (await api('GET', `/requests?workflowId=${hook.id}&outcome=unparsable`)).data[0],
  );
  const delivery = await until(async () =>
    (await api('GET', `/webhooks/${subscription.id}/logs`)).data.find(({ attempts }) => attempts.length),
  );

  const page = await openConsole(`/requests/${failed.id}?workflowId=${hook.id}`);
  const seesAsText = async (...places: string[]) => {
    for (const place of places) await shows(page.getByRole('main'), markup(place));
    expect(await page.locator('main img').count()).toBe(0);
  };
  await seesAsText('workflow', 'header', 'id', 'query name', 'query', 'key', 'value');
  await visit(page, `/requests/${broken.id}`);
  await seesAsText('broken');
  await visit(page, `/requests/${asking}`);
  await page.getByRole('tab', { name: 'Raw' }).click();
  await seesAsText('title');
  await visit(page, `/executions?workflowId=${hook.id}`);
  await seesAsText('workflow', 'error');
  await visit(page, `/executions/${failed.id}`);
  await seesAsText('workflow', 'error', 'custom');

  await page.locator('.node-card', { hasText: 'Read' }).click();
  await page.getByText('Log: 1 line').click();
  const output = page.getByRole('region', { name: 'Output', exact: true });
  await output.getByRole('tab', { name: 'Table' }).click();
  await button(output, 'Show item 0').click();
  await seesAsText('log', 'key', 'value');
  await page.keyboard.press('Escape');
  await output.getByRole('tab', { name: 'Files' }).click();
  await seesAsText('file');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    output.getByRole('link', { name: 'Download' }).click(),
  ]);
  expect(Buffer.concat(await (await download.createReadStream()).toArray()).toString()).toBe(markup('content'));

  await visit(page, `/deliveries/${subscription.id}/${delivery.id}`);
  await seesAsText('answer', 'error');
  await visit(page, '/approvals');
  await seesAsText('title', 'message');
  await visit(page, '/');
  await seesAsText('workflow', 'error');

  await page.goto(`/workflows/${hook.id}?execution=${failed.id}`);
  await page.locator('.node-card', { hasText: 'Fail' }).dblclick();
  await seesAsText('error', 'header', 'query name');
  await page.goto(`/workflows/${hook.id}?execution=${asking}`);
  await page.locator('.node-card', { hasText: 'Ask' }).dblclick();
  await shows(page.getByLabel('Result of Title'), markup('title'));
  await seesAsText('message');
});
