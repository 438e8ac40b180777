import { expect, test } from 'vitest';
import { z } from 'zod';
import type { Schema } from '../../src/console/form/schema.ts';
import { fitted, narrow } from '../../src/console/form/unions.ts';
import { blankOf, shownFields } from '../../src/console/form/values.ts';
import { catalog } from '../../src/nodes/catalog.ts';
import { formSchemaOf } from '../../src/nodes/form-schema.ts';

const describe = (schema: z.ZodType) => z.toJSONSchema(schema, { io: 'input' }) as Schema;

test('a field is shown only while those that it depends on are shown and agree', () => {
  const schema = describe(
    z.object({
      sendBody: z.boolean().optional(),
      kind: z
        .enum(['json', 'raw'])
        .default('json')
        .meta({ show: { sendBody: [true] } }),
      json: z.string().meta({ show: { kind: ['json'] } }),
    }),
  );
  const shown = (value: object) => shownFields(schema, { ...value }).map(([name]) => name);
  expect(shown({})).toEqual(['sendBody']);
  expect(shown({ sendBody: true })).toEqual(['sendBody', 'kind', 'json']);
  expect(shown({ sendBody: true, kind: 'raw' })).toEqual(['sendBody', 'kind']);
  expect(shown({ sendBody: '={{ $json.send }}' })).toEqual(['sendBody', 'kind', 'json']);
});

test('a union is one choice, and what the form writes is one of its forms', () => {
  const auth = describe(
    z
      .discriminatedUnion('type', [
        z.strictObject({ type: z.literal('bearer'), token: z.string() }),
        z.strictObject({ type: z.literal('basic'), user: z.string() }),
      ])
      .nullish(),
  );
  expect(narrow(auth, undefined).properties?.type.enum).toEqual(['bearer', 'basic']);
  expect(blankOf(auth)).toEqual({ type: 'bearer', token: '' });
  expect(fitted(auth, undefined, { token: 't' })).toEqual({ type: 'bearer', token: 't' });
  expect(fitted(auth, { type: 'bearer', token: 't' }, { type: 'basic', token: 't' })).toEqual({ type: 'basic' });
});

test("an app's resource limits its operations, and another resource starts at its first", () => {
  const form = (resource: string, operation: string, shape = {}) =>
    z.object({ resource: z.literal(resource), operation: z.literal(operation), ...shape });
  const app = describe(
    z.discriminatedUnion('resource', [
      z.discriminatedUnion('operation', [form('message', 'send', { text: z.string() }), form('message', 'delete')]),
      z.discriminatedUnion('operation', [form('channel', 'create', { name: z.string() }), form('channel', 'archive')]),
    ]),
  );
  const sending = { resource: 'message', operation: 'send', text: 'Hi', unknown: 1 };
  expect(narrow(app, { resource: 'channel' }).properties).toMatchObject({
    resource: { enum: ['message', 'channel'] },
    operation: { enum: ['create', 'archive'], default: 'create' },
    name: { type: 'string' },
  });
  expect(fitted(app, sending, { ...sending, resource: 'channel' })).toEqual({
    resource: 'channel',
    operation: 'create',
    unknown: 1,
  });
});

const membersOf = (schema) => (schema.oneOf ?? schema.anyOf)?.flatMap(membersOf) ?? [schema];

test("every form of every node's parameters can be chosen, and shows its own fields", async () => {
  for (const { type, parameters } of await catalog.all()) {
    const schema = formSchemaOf(parameters);
    for (const { properties } of membersOf(schema)) {
      expect(properties, type).toBeDefined();
      const tags = Object.entries(properties).flatMap(([name, field]) =>
        'const' in field ? [[name, field.const]] : [],
      );
      const shown = narrow(schema, Object.fromEntries(tags)).properties;
      expect(Object.keys(shown), `${type} ${tags}`).toEqual(Object.keys(properties));
    }
  }
}, 60_000);

test("another resource drops the earlier one's fields, and any other change writes only itself", async () => {
  const schema = formSchemaOf((await catalog.find('n8n-nodes-base.gmail', 2.1)).parameters);
  const before = { resource: 'message', operation: 'send', subject: 'Hello', foreign: 1 };
  expect(fitted(schema, before, { ...before, resource: 'label' })).toEqual({ resource: 'label', foreign: 1 });
  expect(fitted(schema, {}, { subject: 'Hi' })).toEqual({ subject: 'Hi' });
  const openAi = formSchemaOf((await catalog.find('@n8n/n8n-nodes-langchain.openAi', 1.8)).parameters);
  expect(fitted(openAi, {}, { modelId: 'a' })).toEqual({ modelId: 'a' });
  const lacking = { operation: 'oneThatWeirLacks', subject: 'Hi' };
  expect(fitted(schema, { ...lacking, subject: '' }, lacking)).toEqual(lacking);
});
