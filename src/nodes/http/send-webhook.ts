import { z } from 'zod';
import { checkAllowedHost } from '../../egress/allowed-hosts.ts';
import { parseHttpUrl } from '../../egress/guard.ts';
import { copyAsJson, writeJson } from '../../formats/exact-json.ts';
import { parseJson } from '../../formats/json.ts';
import { LIMITS } from '../../limits.ts';
import { NodeError } from '../../workflow/errors.ts';
import { INPUT_TYPES, mapInputs } from '../../workflow/inputs.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { originAt, withOriginsOf } from '../../workflow/long-integers.ts';
import { setPath } from '../../workflow/paths.ts';
import { deliveryRetrySchema } from '../../workflow/retry-schemas.ts';
import { defineNode } from '../definition.ts';
import { anything, flag, number, options, text } from '../fields.ts';
import { headerName, webhookSignature } from '../webhook/credentials.ts';

const AUTHENTICATIONS = ['none', 'httpBearerAuth', 'httpBasicAuth', 'httpHeaderAuth'] as const;

const mapping = z.strictObject({
  key: text().describe('A dotted path, such as customer.name.'),
  type: z.enum(INPUT_TYPES).default('any'),
  value: anything(),
});

export const sendWebhook = defineNode({
  type: 'weir.sendWebhook',
  versions: [1],
  title: 'Send Webhook',
  summary: 'Hands a request to Weir, which signs it and sends it until it is taken. The workflow goes on at once.',
  parameters: z.strictObject({
    url: text(),
    method: z.enum(['POST', 'PUT', 'PATCH', 'DELETE', 'GET']).default('POST'),
    headers: z.array(z.strictObject({ name: headerName, value: text() })).default([]),
    body: z.enum(['item', 'mappings', 'text']).default('item'),
    mappings: z
      .array(mapping)
      .default([])
      .meta({ show: { body: ['mappings'] } }),
    text: text()
      .default('')
      .meta({ show: { body: ['text'] }, editor: 'multiline' }),
    contentType: text()
      .default('text/plain; charset=utf-8')
      .meta({ show: { body: ['text'] } }),
    authentication: z.enum(AUTHENTICATIONS).default('none').describe('The type of the credential to send.'),
    sign: flag().default(false).describe('Sign with a webhookSignature credential.'),
    options: options({
      timeoutSeconds: number(z.number().positive().max(60)).default(10),
      retry: deliveryRetrySchema.prefault({}),
    }),
  }),
  credentials: ({ parameters: { authentication, sign } }) => [
    ...AUTHENTICATIONS.filter((type) => type !== 'none' && type === authentication),
    ...(sign ? ['webhookSignature'] : []),
  ],
  actsOutside: true,
  async each(context) {
    const { url, method, authentication, sign, options: choices, ...given } = context.parameters;
    const json = given.body === 'mappings' ? bodyOf(given.mappings) : context.item.json;
    const body = given.body === 'text' ? given.text : writeJson(json);
    const headers: [string, string][] = [
      ['content-type', given.body === 'text' ? given.contentType : 'application/json'],
      ...given.headers.map(({ name, value }): [string, string] => [name, value]),
    ];
    if (Buffer.byteLength(body + JSON.stringify([url, headers])) > LIMITS.deliveryBytes) {
      const message = `with its URL and headers it is larger than the limit of ${LIMITS.deliveryBytes} bytes.`;
      throw new NodeError(message, { field: 'body' });
    }
    const broken = headers.find(([, value]) => /[\0\r\n]/.test(value));
    if (broken) throw new NodeError(`the value of "${broken[0]}" has a line break.`, { field: 'headers' });
    const signing = sign ? await context.credential('webhookSignature') : undefined;
    const credential = authentication === 'none' ? undefined : await context.credential(authentication);
    if (credential) checkAllowedHost(credential.data, parseHttpUrl(url).hostname);
    if (given.headers.length > 0) {
      const warnings = (await import('./delivery-headers.ts')).deliveryHeaderWarnings({
        url,
        headers: headers.slice(1),
        authHeader:
          credential && (authentication === 'httpHeaderAuth' ? String(credential.data.name) : 'authorization'),
        signature: signing && webhookSignature.safeParse(signing.data).data,
      });
      for (const warning of warnings) context.scope.warn(warning);
    }
    const queued = await context.services.deliver({
      key: context.idempotencyKey,
      executionId: context.scope.execution.id,
      body: method === 'GET' ? '' : body,
      request: {
        url,
        method,
        headers,
        ...choices,
        signingCredentialId: signing?.id,
        authentication: credential && { type: credential.type, id: credential.id },
      },
    });
    return { json: { ...queued, status: 'pending' } };
  },
});

function bodyOf(mappings: z.infer<typeof mapping>[]): JsonObject {
  let body: JsonObject = {};
  for (const [index, row] of mappings.entries()) {
    const { key, type, value } = row;
    const source = copyAsJson<JsonObject>(withOriginsOf(row, { value }));
    const {
      inputs,
      problems: [problem],
    } = mapInputs(source, { inputs: [{ name: 'value', type, required: false }] }, parseJson);
    if (problem)
      throw new NodeError(`expected ${problem.expected}, got ${problem.received}.`, {
        field: `mappings.${index}.value`,
      });
    body = setPath(body, key, inputs.value ?? null, originAt(inputs, 'value'));
  }
  return body;
}
