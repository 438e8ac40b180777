import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import { asObject, getOwn, type JsonObject } from '../../../workflow/json.ts';
import type { Refusal } from '../../definition.ts';
import { emptyFields } from '../../empty-fields.ts';
import { anything, flag, text } from '../../fields.ts';
import { jsonIfValid, textOf } from '../../http/answer.ts';
import { chosenCredential, credentialTypesOf, refuseCredential } from '../../http/authentication.ts';
import { request } from '../../http/client.ts';
import { jsonParameter } from '../../http/exact-json.ts';
import { mediaTypeOf } from '../../http/headers.ts';
import { bodyRefusal } from '../../http/refusals.ts';
import { headersByName } from '../../http/request/build.ts';
import { deadlineSeconds, requestParameters } from '../../http/request/parameters.ts';
import { prose } from '../fields.ts';
import { objectSchema } from '../schemas.ts';
import { aiType, defineSubNode } from '../supplies.ts';
import { listAt } from '../vendors/answers.ts';
import { fromAiSchema } from './from-ai.ts';
import { fillJson, fillUrl, fillValue, placeholdersIn } from './placeholders.ts';
import { toolOf } from './tool.ts';
import { trimFields, trimResponse } from './trim.ts';

const PARTS = ['Query', 'Headers', 'Body'] as const;
const PLACEHOLDER_TYPES = {
  'not specified': 'string',
  string: 'string',
  number: 'number',
  boolean: 'boolean',
  json: undefined,
};

const specify = z.enum(['keypair', 'json', 'model']).default('keypair');
const field = z.object({
  name: text().default(''),
  valueProvider: z.enum(['modelRequired', 'modelOptional', 'fieldValue']).default('modelRequired'),
  value: anything(),
});
const fields = z.object({ values: z.array(field).default([]) }).prefault({});
const placeholder = z.object({
  name: text().default(''),
  description: text().default(''),
  type: z.enum(['not specified', 'string', 'number', 'boolean', 'json']).default('not specified'),
});

const parameters = requestParameters
  .pick({ method: true, url: true, authentication: true, nodeCredentialType: true, genericAuthType: true })
  .extend({
    toolDescription: text().default(''),
    sendQuery: flag().default(false),
    specifyQuery: specify.meta({ show: { sendQuery: [true] } }),
    parametersQuery: fields.meta({ show: { sendQuery: [true], specifyQuery: ['keypair'] } }),
    jsonQuery: prose()
      .default('')
      .meta({ editor: 'json', show: { sendQuery: [true], specifyQuery: ['json'] } }),
    sendHeaders: flag().default(false),
    specifyHeaders: specify.meta({ show: { sendHeaders: [true] } }),
    parametersHeaders: fields.meta({ show: { sendHeaders: [true], specifyHeaders: ['keypair'] } }),
    jsonHeaders: prose()
      .default('')
      .meta({ editor: 'json', show: { sendHeaders: [true], specifyHeaders: ['json'] } }),
    sendBody: flag().default(false),
    specifyBody: specify.meta({ show: { sendBody: [true] } }),
    parametersBody: fields.meta({ show: { sendBody: [true], specifyBody: ['keypair'] } }),
    jsonBody: prose()
      .default('')
      .meta({ editor: 'json', show: { sendBody: [true], specifyBody: ['json'] } }),
    placeholderDefinitions: z
      .preprocess(
        (value) => (Array.isArray(value) ? {} : value),
        z.object({ values: z.array(placeholder).default([]) }),
      )
      .prefault({}),
    ...trimFields,
    options: z.object({ deadlineSeconds }).prefault({}),
  });

type Parameters = z.infer<typeof parameters>;
type Part = (typeof PARTS)[number];

export const httpTool = defineSubNode('ai_tool', {
  type: aiType('toolHttpRequest'),
  versions: [1, 1.1],
  title: 'HTTP Request Tool',
  summary: 'Lets an agent call a URL. The model fills in each `{placeholder}`, and the fields that are left to it.',
  parameters,
  warn: ({ parameters }) => [...emptyFields(parameters, 'url'), ...unsentBody(parameters)],
  credentials: (saved) => credentialTypesOf(saved.parameters),
  refuse: (saved) => refuseCredential(saved.parameters),
  make(context) {
    const described = context.parametersWith();
    return toolOf(context, {
      description: described.toolDescription,
      schema: schemaOfRequest(described, fromAiSchema(context.saved)),
      async run(input, inner) {
        const given = inner.parametersWith({ $fromAI: input });
        const body = ['GET', 'HEAD'].includes(given.method) ? undefined : partOf(given, 'Body', input);
        const { warn } = inner.scope;
        const headers = Object.entries(Object(partOf(given, 'Headers', input))).map(([name, value]) => ({
          name,
          value,
        }));
        const answer = await request(inner.services, {
          url: fillUrl(given.url, input),
          method: given.method,
          query: Object(partOf(given, 'Query', input)),
          headers: headersByName(headers, warn),
          body: body === undefined ? undefined : { json: body },
          credential: await chosenCredential({ ...inner, parameters: given }),
          signal: inner.signal,
          deadlineSeconds: given.options.deadlineSeconds ?? null,
          warn,
        });
        const type = mediaTypeOf(answer.headers);
        if (/^(image|audio|video)\/|^application\/(pdf|zip)$/.test(type)) {
          throw new NodeError(`The answer is a file (${type}), which a tool cannot hand to a model.`);
        }
        return trimResponse(jsonIfValid(answer) ?? textOf(answer), given);
      },
    });
  },
});

function unsentBody({ method = 'GET', sendBody, specifyBody, jsonBody, parametersBody }: JsonObject): Refusal[] {
  const hasContent = specifyBody === 'model' || jsonBody || listAt(parametersBody, 'values').some(({ name }) => name);
  return method === 'GET' && sendBody === true && hasContent ? [bodyRefusal(method)] : [];
}

function schemaOfRequest(given: Parameters, fromAi: JsonObject | undefined): JsonObject {
  const required = placeholdersIn(given.url);
  const optional: string[] = [];
  const whole: JsonObject = {};
  for (const part of PARTS.filter((name) => given[`send${name}`])) {
    const way = given[`specify${part}`];
    if (way === 'model')
      whole[part.toLowerCase()] = { type: 'object', description: `The request's ${part.toLowerCase()}` };
    if (way === 'json') required.push(...placeholdersIn(given[`json${part}`]));
    for (const { name, valueProvider, value } of way === 'keypair' ? given[`parameters${part}`].values : []) {
      if (valueProvider === 'fieldValue') required.push(...placeholdersIn(typeof value === 'string' ? value : ''));
      else if (name) (valueProvider === 'modelRequired' ? required : optional).push(name);
    }
  }
  const properties = [...required, ...optional].map((name) => {
    const { type = 'string', description } = given.placeholderDefinitions.values.find((one) => one.name === name) ?? {};
    const plain = PLACEHOLDER_TYPES[type];
    return [name, { ...(plain && { type: plain }), ...(description && { description }) }];
  });
  const asked = (Array.isArray(fromAi?.required) ? fromAi.required : []).map(String);
  return objectSchema({ ...Object.fromEntries(properties), ...whole, ...asObject(fromAi?.properties) }, [
    ...new Set([...required, ...Object.keys(whole), ...asked]),
  ]);
}

function partOf(given: Parameters, part: Part, input: JsonObject): unknown {
  if (!given[`send${part}`]) return undefined;
  const way = given[`specify${part}`];
  if (way === 'model') return input[part.toLowerCase()];
  if (way === 'json') return jsonParameter(fillJson(given[`json${part}`], input).trim() || '{}', `json${part}`);
  const entries = given[`parameters${part}`].values.map(({ name, valueProvider, value = '' }) => {
    if (valueProvider !== 'fieldValue') return [name, getOwn(input, name)];
    return [name, typeof value === 'string' ? fillValue(value, input) : value];
  });
  return Object.fromEntries(entries.filter(([name, value]) => name !== '' && value !== undefined));
}
