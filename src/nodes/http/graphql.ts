import { z } from 'zod';
import { NodeError } from '../../workflow/errors.ts';
import type { Item } from '../../workflow/items.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { defineNode } from '../definition.ts';
import { emptyFields } from '../empty-fields.ts';
import { anything, text } from '../fields.ts';
import { withEmptyValues } from '../transform/saved.ts';
import { type Answer, jsonIfValid, jsonOf, textOf } from './answer.ts';
import { chosenCredential, credentialTypesOf, refuseCredential, SHORT_NAMES } from './authentication.ts';
import { type RequestOptions, request } from './client.ts';
import { jsonParameter } from './exact-json.ts';
import { IGNORED_CERTIFICATE, refuseIfSet } from './refusals.ts';
import { headersByName } from './request/build.ts';
import { deadlineSeconds, field } from './request/parameters.ts';

const AS_STRING = 'To take the answer as it is, set the response format to "string".';

const onlyAsJson = { requestMethod: ['POST'], requestFormat: ['json'] };

const parameters = z.object({
  authentication: z.enum(['none', 'predefinedCredentialType', ...Object.keys(SHORT_NAMES)]).default('none'),
  nodeCredentialType: text()
    .default('')
    .meta({ show: { authentication: ['predefinedCredentialType'] } }),
  requestMethod: z.enum(['GET', 'POST']).default('POST'),
  endpoint: text().default(''),
  requestFormat: z
    .enum(['json', 'graphql'])
    .default('json')
    .meta({ show: { requestMethod: ['POST'] } }),
  query: text().default('').meta({ editor: 'multiline' }),
  variables: anything().meta({ editor: 'json', show: onlyAsJson }),
  operationName: text().default('').meta({ show: onlyAsJson }),
  responseFormat: z.enum(['json', 'string']).default('json'),
  dataPropertyName: text()
    .default('data')
    .meta({ show: { responseFormat: ['string'] } }),
  headerParametersUi: z.object({ parameter: z.array(field).default([]) }).prefault({}),
  options: z.object({ deadlineSeconds }).prefault({}),
});

type Parameters = z.infer<typeof parameters>;

export const graphql = defineNode({
  type: 'n8n-nodes-base.graphql',
  versions: [1, 1.1],
  title: 'GraphQL',
  summary: 'Sends a GraphQL query for each item, and fails if the answer lists errors.',
  parameters,
  upgrade: ({ parameters, version }) =>
    withEmptyValues(
      version === 1 ? { requestFormat: 'graphql', ...parameters } : parameters,
      'headerParametersUi.parameter',
    ),
  warn: ({ parameters }) => emptyFields(parameters, 'endpoint'),
  actsOutside: true,
  credentials: (saved) => credentialTypesOf(saved.parameters),
  refuse: (saved) => [
    ...refuseIfSet(saved.parameters, { allowUnauthorizedCerts: IGNORED_CERTIFICATE }),
    ...refuseCredential(saved.parameters),
  ],
  async each(context) {
    const { node, parameters, services, signal, scope } = context;
    const { headers, ...content } = contentOf(parameters);
    const answer = await request(services, {
      url: parameters.endpoint,
      method: parameters.requestMethod,
      ...content,
      headers: { ...headers, ...headersByName(parameters.headerParametersUi.parameter, scope.warn) },
      credential: await chosenCredential(context),
      signal,
      deadlineSeconds: parameters.options.deadlineSeconds ?? null,
      warn: scope.warn,
      // GraphQL reports errors in the body, whatever the status.
      accept: () => true,
    });
    const json =
      parameters.responseFormat === 'json'
        ? (jsonOf(answer, AS_STRING) ?? {})
        : (jsonIfValid(answer) ?? textOf(answer));
    const items = itemsOf(json, answer, parameters);
    const error = errorsIn(json);
    if (!error) return items;
    // An answer can hold both data and errors, so a node that continues on error outputs both.
    if (node.onError ? node.onError !== 'stopWorkflow' : node.continueOnFail) return [...items, { json: { error } }];
    throw new NodeError(error, { description: 'The GraphQL server answered with these errors.' });
  },
});

function contentOf(given: Parameters): Pick<RequestOptions, 'query' | 'body' | 'headers'> {
  const { query, variables, operationName } = given;
  const headers = { accept: 'application/json' };
  if (given.requestMethod === 'GET') return { query: { query }, headers };
  if (given.requestFormat === 'graphql') {
    return { body: { raw: query }, headers: { accept: '*/*', 'content-type': 'application/graphql' } };
  }
  const json = { query, variables: jsonParameter(variables || {}, 'variables'), operationName: operationName || null };
  return { body: { json }, headers };
}

function itemsOf(json: Json, answer: Answer, given: Parameters): Item[] {
  if (given.responseFormat === 'json') return [json].flat().map((entry) => ({ json: entry as JsonObject }));
  const isBare = given.requestMethod === 'POST' && given.requestFormat === 'graphql';
  return [{ json: { [given.dataPropertyName]: isBare ? textOf(answer) : json } }];
}

function errorsIn(json: Json): string {
  const errors = isObject(json) && Array.isArray(json.errors) ? json.errors : [];
  return errors.map((error) => (isObject(error) && error.message ? error.message : JSON.stringify(error))).join(', ');
}
