import { Validator as JsonSchema } from '@cfworker/json-schema';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { api, attempt, publish, set, startServer, unique, webhook, workflow } from '../support/e2e.ts';

type Operation = { operationId: string };

test('the document is valid OpenAPI, and has every route once', async () => {
  const document = await api('GET', '/openapi.json');
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });

  const ids = Object.values(document.paths).flatMap((path) =>
    Object.values(path as Record<string, Operation>).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(ids.length);
  for (const { scope, routes } of (await api('GET', '/keys/scopes')).data) {
    for (const name of routes) {
      const [method, path] = name.replace(/:(\w+)(\{.*\})?/g, '{$1}').split(' ');
      expect(document.paths[path][method.toLowerCase()].security[0], name).toEqual({ header: [scope] });
    }
  }
  expect(document.paths['/tags'].post.requestBody.content['application/json'].schema.required).toEqual(['name']);
});

test('real answers fit the schemas that the document gives for them', async () => {
  const { paths, components } = await api('GET', '/openapi.json');
  /** `ids` fill the path's parameters in their order. */
  const checked = async (name: string, ids: string[] = [], body?: object) => {
    const [method, target] = name.split(' ');
    const left = ids.values();
    const answer = await attempt(
      method,
      target.replace(/\{\w+\}/g, () => left.next().value),
      body,
    );
    const { content } = paths[target.split('?')[0]][method.toLowerCase()].responses[answer.status];
    const validator = new JsonSchema({ ...content['application/json'].schema, components }, '2020-12');
    expect(validator.validate(answer.body).errors, name).toEqual([]);
    expect(validator.validate({}).valid, name).toBe(false);
    if (Array.isArray(answer.body.data)) expect(answer.body.data, name).not.toEqual([]);
    return answer.body;
  };

  const hook = await publish(workflow([webhook(), set('A', { a: 'b' })]));
  const { id } = await hook.run();
  await checked('GET /workflows/{id}', [hook.id]);
  await checked('GET /workflows/{id}/history', [hook.id]);
  await checked('GET /executions/{id}?includeData=true', [id]);
  await checked('GET /executions?workflowId={workflow}', [hook.id]);
  await checked('GET /requests/{id}', [id]);
  await checked('POST /requests/{id}/replay', [id]);
  await checked('POST /workflows/{id}/batches', [hook.id], { runs: [{}] });
  await checked('POST /workflows/{id}/test-listener', [hook.id]);
  await checked('POST /tags', [], { name: unique() });
  await checked('GET /tags');
  await checked('POST /keys', [], { name: unique(), scopes: ['tag:list'] });
  await checked('GET /keys');
  await checked('GET /audit-log?targetId={workflow}', [hook.id]);

  const { url } = await startServer();
  const subscription = await checked('POST /webhooks', [], { url, workflowId: hook.id, events: ['execution.failed'] });
  await checked('POST /webhooks/{id}/test', [subscription.id]);
  await checked('GET /webhooks/{id}/logs', [subscription.id]);
  await checked('GET /webhooks/{id}/stats', [subscription.id]);
  await checked('DELETE /webhooks/{id}', [subscription.id]);
  const host = `host:${new URL(url).host}`;
  await checked('PUT /destinations/{id}', [host], { breaker: {} });
  await api('DELETE', `/destinations/${host}`);
});
