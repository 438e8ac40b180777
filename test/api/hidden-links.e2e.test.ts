import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { connect } from '../support/client.ts';
import {
  api,
  executionId,
  node,
  outputOf,
  publish,
  set,
  unique,
  until,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';
import { waitingAt } from '../support/waiting.ts';

async function keyWith(scopes: string[], workflowIds?: string[]) {
  const { key } = await api('POST', '/keys', { name: unique(), scopes, workflowIds });
  const read = (path: string) => fetch(`${weir.url}/api/v1${path}`, { headers: { 'x-n8n-api-key': key } });
  return { ...connect(weir.url, key), read };
}

/** A waiting execution, and a second workflow that has its link in all that Weir keeps of a workflow. */
async function spreadLink() {
  const asker = await publish(workflow([webhook(), node('Ask', 'weir.approval', 1)]));
  const waiting = executionId(await asker.send());
  const { url: link } = await waitingAt(waiting, 'Ask');
  const jsCode = `const text = Buffer.from($json.body.link);
    return [{ json: $json.body, binary: { data: await this.helpers.prepareBinaryData(text, 'link.txt') } }];`;
  const definition = workflow([webhook(), node('Keep', 'code', 2, { jsCode })]);
  const extras = { pinData: { Keep: [{ json: { link } }] }, staticData: { global: { link } } };
  const holder = await publish({ ...definition, ...extras });
  const sink = await publish(workflow([webhook()]));
  const subscription = await api('POST', '/webhooks', {
    url: sink.url,
    workflowId: holder.id,
    events: ['execution.completed'],
  });
  const execution = await holder.run({ link });
  const delivery = await until(async () => (await api('GET', `/webhooks/${subscription.id}/logs`)).data[0]);
  const variable = await api('POST', '/variables', { key: `link_${holder.id}`, value: link });
  const { data } = await api('GET', '/keys/scopes');
  const scopes: string[] = data.map(({ scope }: { scope: string }) => scope);
  const reader = await keyWith(scopes.filter((scope) => scope !== 'execution:resume' && scope !== 'backup:create'));
  return { asker, waiting, link, token: link.slice(-32), holder, subscription, execution, delivery, variable, reader };
}

let given: Awaited<ReturnType<typeof spreadLink>>;
beforeAll(async () => {
  given = await spreadLink();
  return () => api('DELETE', `/variables/${given.variable.id}`);
});

test('no route that reads shows a link to a key with every scope but execution:resume and backup:create', async () => {
  const { holder, execution, subscription, delivery, variable, reader, token } = given;
  const ids: Record<string, string> = {
    workflows: holder.id,
    executions: execution.id,
    requests: execution.id,
    webhooks: subscription.id,
    variables: variable.id,
    deliveryId: delivery.id,
    versionId: execution.workflowVersionId,
  };
  const fileId = execution.data.resultData.runData.Keep[0].data.main[0][0].binary.data.id;
  const query = new URLSearchParams({
    includeData: 'true',
    workflowId: holder.id,
    executionId: execution.id,
    fileId,
    key: fileId,
  });
  const trusted = await keyWith(['*']);
  const showing: string[] = [];
  for (const [route, operations] of Object.entries<object>((await api('GET', '/openapi.json')).paths)) {
    if (!('get' in operations)) continue;
    const path = `${route.replace(/\{(\w+)\}/g, (_, name) => ids[name === 'id' ? route.split('/')[1] : name] ?? 'none')}?${query}`;
    const [hidden, whole] = await Promise.all([reader, trusted].map(async ({ read }) => (await read(path)).text()));
    expect(hidden, route).not.toContain(token);
    if (whole.includes(token)) showing.push(route);
  }
  expect(showing).toEqual(
    expect.arrayContaining([
      ...['/workflows/{id}', '/executions', '/executions/{id}', '/executions/{id}/file', '/variables/{id}'],
      ...['/requests/{id}', '/requests/{id}/body', '/webhooks/{id}/deliveries/{deliveryId}', '/backup/file'],
    ]),
  );
});

test('a key with backup:create alone still takes an exact backup', async () => {
  const { id } = given.execution.data.resultData.runData.Keep[0].data.main[0][0].binary.data;
  const { read } = await keyWith(['backup:create']);
  expect(await (await read(`/backup/file?${new URLSearchParams({ key: id })}`)).text()).toBe(given.link);
});

test("a run's output, the file that it links to, its error and its events hide the link", async () => {
  const { holder, reader, link } = given;
  const hidden = `${link.slice(0, -32)}[hidden]`;
  const run = { inputs: { link }, wait: true };
  const { output, files } = await reader.api('POST', `/workflows/${holder.id}/run`, run);
  expect([output, await (await fetch(files[0].url)).text()]).toEqual([[{ link: hidden }], hidden]);
  expect(await (await fetch((await api('POST', `/workflows/${holder.id}/run`, run)).files[0].url)).text()).toBe(link);

  const failing = await publish(workflow([webhook(), node('Stop', 'stopAndError', 1, { errorMessage: link })]));
  const { body } = await reader.attempt('POST', `/workflows/${failing.id}/run`, { wait: true });
  expect(body.message).toBe(hidden);
  expect(await (await reader.read(`/executions/${body.executionId}/events`)).text()).toContain(`"message":"${hidden}"`);
});

test('an expression gets the link already hidden, in a preview and in a run on earlier data', async () => {
  const { reader, link } = given;
  const reversed = "={{ [...$json.body.link].reverse().join('') }}";
  const definition = workflow([webhook(), set('Turn', { text: reversed })]);
  const hook = await publish(definition);
  const { id } = await hook.run({ link });
  const preview = { workflow: definition, executionId: id, node: 'Turn', expression: reversed };
  expect((await reader.api('POST', `/workflows/${hook.id}/expression-preview`, preview)).text).toMatch(/^\]neddih\[/);
  const partial = { destinationNode: 'Turn', earlierExecutionId: id };
  const started = await reader.api('POST', `/workflows/${hook.id}/manual-runs`, partial);
  expect(outputOf(await weir.finished(started.executionId), 'Turn')).toEqual([
    { text: expect.stringMatching(/^\]neddih\[/) },
  ]);
});

test('reading and saving again keeps the links', async () => {
  const { holder, variable, reader, link } = given;
  const path = `/workflows/${holder.id}`;
  const { files } = await api('POST', `${path}/run`, { inputs: { link }, wait: true });
  await api('PUT', `${path}/static-data`, { global: { link, file: files[0].url } });
  const read = await reader.api('GET', path);
  expect(read.staticData.global.file).not.toBe(files[0].url);
  expect((await reader.api('PUT', path, read)).versionId).toBe(read.versionId);
  await reader.api('PUT', `${path}/static-data`, { global: { ...read.staticData.global, more: 1 } });
  await reader.api('PUT', `/variables/${variable.id}`, await reader.api('GET', `/variables/${variable.id}`));
  expect(await api('GET', path)).toMatchObject({
    pinData: { Keep: [{ json: { link } }] },
    staticData: { global: { link, file: files[0].url, more: 1 } },
  });
  expect((await api('GET', `/variables/${variable.id}`)).value).toBe(link);
});

test("a confined key with the scope gets its own workflows' links only", async () => {
  const { asker, holder, execution, waiting, token } = given;
  const read = async (workflowId: string, id: string) =>
    (await (await keyWith(['*'], [workflowId])).read(`/executions/${id}?includeData=true`)).text();
  expect(await read(asker.id, waiting)).toContain(token);
  expect(await read(holder.id, execution.id)).not.toContain(token);
});

test('a compressed body is withheld if it holds a link, and else is exact', async () => {
  const { reader, link } = given;
  const hook = await publish(workflow([webhook()]));
  const send = async (json: object) => {
    const body = gzipSync(JSON.stringify(json));
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
    return { body, path: `/requests/${(await weir.finished(await hook.send({ body, headers }))).id}` };
  };
  const filler = Array.from({ length: 5000 }, () => crypto.randomUUID());
  const [small, large, plain] = [await send({ link }), await send({ filler, link }), await send({ filler })];
  expect(atob((await reader.api('GET', small.path)).body.base64)).toBe('[hidden]');
  for (const { path } of [small, large]) {
    expect(await reader.attempt('GET', `${path}/body`)).toMatchObject({
      status: 403,
      body: { message: expect.stringContaining('execution:resume') },
    });
  }
  expect(plain.body.equals(await (await reader.read(`${plain.path}/body`)).bytes())).toBe(true);
});
