import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import {
  api,
  button,
  inspect,
  openConsole,
  publish,
  shows,
  startServer,
  unique,
  until,
  visit,
  webhook,
  workflow,
} from './support/browser.ts';

test('a subscription is made, signs with the secret that was shown, and a failed delivery is sent again', async () => {
  let status = 500;
  const server = await startServer(() => ({ status, body: 'Try later' }));
  const name = unique('Tracker ');
  const hook = await publish(workflow([webhook()], { name }));
  const page = await openConsole('/subscriptions');
  const dialog = page.getByRole('dialog');
  await button(page, 'New subscription').click();
  await dialog.getByLabel('Name', { exact: true }).fill(name);
  await dialog.getByLabel('URL', { exact: true }).fill('not a URL');
  await dialog.getByLabel('execution.completed').check();
  await dialog.getByLabel('Workflow', { exact: true }).selectOption({ label: name });
  await dialog.getByText('More settings').click();
  await dialog.getByText('Retry', { exact: true }).click();
  await dialog.getByLabel('Max retries').fill('0');
  await dialog.getByLabel('Signature').fill('{ "scheme": "standard" }');
  await button(dialog, 'Save').click();
  await shows(dialog.getByRole('alert'), 'url');
  await inspect(page, 'subscription');
  await dialog.getByLabel('URL', { exact: true }).fill(server.url);
  await button(dialog, 'Save').click();
  const secret = await page.getByRole('region', { name: 'Signing secret' }).innerText();
  await button(dialog, 'Done').click();

  await button(page, `Change ${name}`).click();
  await dialog.getByText('Auth', { exact: true }).click();
  await dialog.getByLabel('Token').fill('for-the-receiver');
  await button(dialog, 'Save').click();
  await dialog.waitFor({ state: 'detached' });

  await hook.run();
  const { text, headers } = await until(() => server.received[0]);
  expect(new Webhook(secret).verify(text, headers as Record<string, string>)).toMatchObject({
    type: 'execution.completed',
  });
  expect(headers.authorization).toBe('Bearer for-the-receiver');
  await page.getByRole('link', { name }).click();
  await page.getByRole('link', { name: 'execution.completed' }).click();
  const detail = page.getByRole('region', { name: 'Delivery', exact: true });
  await shows(detail, 'Failed');
  await shows(detail, 'Try later');
  status = 200;
  await button(detail, 'Redeliver').click();
  await shows(detail, 'Delivered');
  expect(await detail.getByRole('listitem').count()).toBe(2);

  const moved = await startServer();
  await visit(page, '/subscriptions');
  await button(page, `Change ${name}`).click();
  await dialog.getByLabel('URL', { exact: true }).fill(moved.url);
  await button(dialog, 'Save').click();
  await shows(dialog.getByRole('alert'), 'not sent to another origin');
  await dialog.getByLabel('Remove the stored auth and headers').check();
  await button(dialog, 'Save').click();
  await dialog.waitFor({ state: 'detached' });
  await hook.run();
  expect((await until(() => moved.received[0])).headers.authorization).toBeUndefined();
});

test('an OAuth2 credential is entered, connected at its provider, and renamed without losing its secrets', async () => {
  const provider = await startServer(({ url: { pathname, searchParams } }) =>
    pathname === '/authorize'
      ? {
          status: 302,
          headers: { location: `${searchParams.get('redirect_uri')}?code=c&state=${searchParams.get('state')}` },
        }
      : { json: { access_token: 'issued', token_type: 'Bearer', expires_in: 3600 } },
  );
  const name = unique('Calendar ');
  const page = await openConsole('/credentials');
  const dialog = page.getByRole('dialog');
  await button(page, 'New credential').click();
  await dialog.getByLabel('Type').selectOption('oAuth2Api');
  const fields = {
    'Credential name': name,
    'Auth URL': `${provider.url}/authorize`,
    'Access token URL': `${provider.url}/token`,
    'Client ID': 'id',
    'Client secret': 'hush',
  };
  for (const [label, value] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(value);
  expect(await dialog.getByLabel('Client secret').getAttribute('type')).toBe('password');
  await button(dialog, 'Save').click();
  await button(dialog, 'Connect').click();
  await button(dialog, 'Disconnect').waitFor();
  expect(provider.received.find(({ method }) => method === 'POST')?.headers.authorization).toBe(
    `Basic ${btoa('id:hush')}`,
  );
  await button(dialog, 'Close').click();

  await button(page, `Change ${name}`).click();
  await dialog.getByLabel('Credential name').fill(`${name} 2`);
  await button(dialog, 'Save').click();
  await shows(page.getByRole('row', { name: `${name} 2` }), 'Connected');
});

test('variables, limits and keys are managed, and a revoked key ends its session', async () => {
  const name = unique();
  const page = await openConsole('/variables');
  const dialog = page.getByRole('dialog');
  const enter = async (opener: string, fields: Record<string, string>, group?: string) => {
    await button(page, opener).click();
    if (group) await dialog.getByText(group, { exact: true }).click();
    for (const [label, value] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(value);
    await inspect(page, opener.split(' ').slice(0, 2).join('-').toLowerCase());
    await dialog.locator('[type=submit]').click();
  };
  await enter('New variable', { Key: name, Value: 'Rotterdam' });
  await shows(page.getByRole('row', { name }), 'Rotterdam');
  await enter(`Delete ${name}`, {});
  await page.getByRole('row', { name }).waitFor({ state: 'detached' });

  await visit(page, '/destinations');
  await enter(
    'New limit',
    { Destination: `https://${name}.example.com/v1`, Limit: '10', 'Period seconds': '60' },
    'Rate',
  );
  await shows(page.getByRole('row', { name }), '0 of 10 in 1 min');
  expect((await api('GET', `/destinations/host:${name}.example.com`)).limits).toEqual({
    rate: { limit: 10, periodSeconds: 60 },
  });

  await visit(page, '/keys');
  await enter('New key', { Name: name });
  const key = await page.getByRole('region', { name: 'API key' }).innerText();
  await inspect(page, 'secret');
  await button(dialog, 'Done').click();

  const reader = await openConsole('/variables', { signedIn: false });
  await reader.getByLabel('API key').fill(key);
  await reader.keyboard.press('Enter');
  await button(reader, 'New variable').click();
  await reader.getByLabel('Key', { exact: true }).fill(name);
  await button(reader, 'Save').click();
  await shows(reader.getByRole('alert'), 'lacks the scope');

  await enter(`Revoke ${name}`, {});
  await shows(page.getByRole('row', { name }), 'Revoked');
  await button(reader, 'Save').click();
  // The open dialog must not keep the user from signing in again.
  await reader.getByLabel('API key').click();
});

test('a file that n8n exported is imported, also without a name and as Windows saves it', async () => {
  const name = unique('Überweisung ');
  const page = await openConsole('/workflows');
  const buffer = Buffer.from(`\ufeff${JSON.stringify({ nodes: [webhook()] })}\r\n`, 'utf16le');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Import a file').click()]);
  await chooser.setFiles({ name: `${name}.json`, mimeType: 'application/json', buffer });
  await page.waitForURL('/workflows/*');
  expect((await api('GET', new URL(page.url()).pathname)).name).toBe(name);
});
