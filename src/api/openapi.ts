import { z } from 'zod';
import { version } from '../../package.json';
import { publicUrlOf } from '../env.ts';
import { errorAnswer, executionAnswer, workflowAnswer } from './answers.ts';
import { SCOPE_OF_EVERY_KEY } from './keys/rights.ts';
import { type Route, route } from './route.ts';

type Schema = z.core.JSONSchema.BaseSchema;

/** A parameter, with the pattern that may follow it. */
const PARAMETER = /:(\w+)(\{.*\})?/g;

const NAMED = { Error: errorAnswer, Workflow: workflowAnswer, Execution: executionAnswer };

export const openApiRoute = route({
  method: 'GET',
  path: '/openapi.json',
  summary: 'Describe this API in OpenAPI 3.1',
  scope: SCOPE_OF_EVERY_KEY,
  handle: ({ env, request, routes }) => describeApi(routes, publicUrlOf(env, new URL(request.url).origin)),
});

function describeApi(routes: readonly Route[], origin: string): Record<string, unknown> {
  const byPath = Map.groupBy(routes, ({ path }) => path.replace(PARAMETER, '{$1}'));
  const operationsOf = (same: Route[]): object =>
    Object.fromEntries(same.map((each) => [each.method.toLowerCase(), operationOf(each)]));
  return {
    openapi: '3.1.0',
    info: { title: 'Weir', version, license: { name: 'MIT', identifier: 'MIT' } },
    servers: [{ url: `${origin}/api/v1` }],
    paths: Object.fromEntries([...byPath].map(([path, same]) => [path, operationsOf(same)])),
    components: {
      securitySchemes: {
        header: { type: 'apiKey', in: 'header', name: 'X-N8N-API-KEY' },
        bearer: { type: 'http', scheme: 'bearer' },
      },
      schemas: Object.fromEntries(Object.entries(NAMED).map(([name, schema]) => [name, convert(schema, 'output')])),
    },
  };
}

function operationOf({ method, path, summary, scope, query, body, answer, status }: Route): object {
  const scopes = scope === SCOPE_OF_EVERY_KEY ? [] : [scope];
  const inPath = [...path.matchAll(PARAMETER)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const { properties = {}, required = [] } = query ? convert(query, 'input') : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
  return {
    operationId: operationIdOf(method, path),
    summary,
    tags: [path.split('/')[1]],
    security: [{ header: scopes }, { bearer: scopes }],
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: !body.safeParse({}).success, content: asJson(body, 'input') },
    responses: {
      [status ?? 200]: { description: 'Success', content: answer && asJson(answer, 'output') },
      default: { description: 'A refusal or a failure', content: asJson(errorAnswer, 'output') },
    },
  };
}

function operationIdOf(method: string, path: string): string {
  const words = path.replace(PARAMETER, 'by-$1').match(/[a-z\d]+/gi) ?? [];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

function asJson(schema: z.ZodType, io: 'input' | 'output'): object {
  const name = Object.entries(NAMED).find(([, named]) => named === schema)?.[0];
  return { 'application/json': { schema: name ? { $ref: `#/components/schemas/${name}` } : convert(schema, io) } };
}

function convert(schema: z.ZodType, io: 'input' | 'output'): Schema {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ jsonSchema }) {
      // A later release may add fields to an answer.
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  return converted;
}
