import { z } from 'zod';
import { anything, flag, ignored, number, options, text } from '../../fields.ts';
import { DEFAULT_MAX_REDIRECTS } from '../client.ts';

const METHODS = [
  ...['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'],
  ...['COPY', 'MKCOL', 'MOVE', 'PROPFIND', 'REPORT'],
] as const;

export const field = z.object({ name: text().default(''), value: anything() });

const bodyField = field.extend({
  parameterType: z.enum(['formData', 'formBinaryData']).default('formData'),
  inputDataFieldName: text()
    .default('')
    .meta({ show: { parameterType: ['formBinaryData'] } }),
});

export const deadlineSeconds = number(z.number().positive())
  .optional()
  .describe('Seconds for the whole call, with its upload, redirects and answer. 900 by default.');

const listOf = <T>(entry: z.ZodType<T>): z.ZodType<{ parameters: T[] }> =>
  z.object({ parameters: z.array(entry).default([]) }).prefault({});

const fieldsOrJson = z.enum(['keypair', 'json']).default('keypair');

const pagination = z.strictObject({
  paginationMode: z
    .enum(['off', 'updateAParameterInEachRequest', 'responseContainsNextURL'])
    .default('updateAParameterInEachRequest'),
  nextURL: text()
    .default('')
    .meta({ show: { paginationMode: ['responseContainsNextURL'] } }),
  parameters: listOf(field.extend({ type: z.enum(['qs', 'headers', 'body']).default('qs') })).meta({
    show: { paginationMode: ['updateAParameterInEachRequest'] },
  }),
  paginationCompleteWhen: z.enum(['responseIsEmpty', 'receiveSpecificStatusCodes', 'other']).default('responseIsEmpty'),
  statusCodesWhenComplete: text()
    .default('')
    .meta({ show: { paginationCompleteWhen: ['receiveSpecificStatusCodes'] } }),
  completeExpression: text()
    .default('')
    .meta({ show: { paginationCompleteWhen: ['other'] } }),
  limitPagesFetched: flag().default(false),
  maxRequests: number()
    .default(100)
    .meta({ show: { limitPagesFetched: [true] } }),
  requestInterval: number().default(0).describe('Milliseconds between two pages.'),
});

const response = options({
  fullResponse: flag().default(false),
  neverError: flag().default(false),
  responseFormat: z.enum(['autodetect', 'json', 'text', 'file']).default('autodetect'),
  outputPropertyName: text()
    .default('data')
    .meta({ show: { responseFormat: ['file', 'text'] } }),
  splitIntoItems: flag()
    .default(true)
    .describe('Whether a list becomes one item for each entry.')
    .meta({ show: { responseFormat: ['autodetect', 'json'] } }),
});

const redirect = options({
  followRedirects: flag().default(true),
  maxRedirects: number()
    .default(DEFAULT_MAX_REDIRECTS)
    .meta({ show: { followRedirects: [true] } }),
});

const batch = z.strictObject({
  batchSize: number().default(50).describe('Items between two pauses. -1 turns batching off.'),
  batchInterval: number().default(1000).describe('The pause, in milliseconds.'),
});

export const requestParameters = z.object({
  method: z
    .preprocess((value) => (typeof value === 'string' ? value.toUpperCase() : value), z.enum(METHODS))
    .default('GET'),
  url: text().default(''),
  authentication: z.enum(['none', 'predefinedCredentialType', 'genericCredentialType']).default('none'),
  nodeCredentialType: text()
    .default('')
    .meta({ show: { authentication: ['predefinedCredentialType'] } }),
  genericAuthType: text()
    .default('')
    .meta({ show: { authentication: ['genericCredentialType'] } }),

  sendQuery: flag().default(false),
  specifyQuery: fieldsOrJson.meta({ show: { sendQuery: [true] } }),
  queryParameters: listOf(field).meta({ show: { sendQuery: [true], specifyQuery: ['keypair'] } }),
  jsonQuery: anything().meta({ editor: 'json', show: { sendQuery: [true], specifyQuery: ['json'] } }),

  sendHeaders: flag().default(false),
  specifyHeaders: fieldsOrJson.meta({ show: { sendHeaders: [true] } }),
  headerParameters: listOf(field).meta({ show: { sendHeaders: [true], specifyHeaders: ['keypair'] } }),
  jsonHeaders: anything().meta({ editor: 'json', show: { sendHeaders: [true], specifyHeaders: ['json'] } }),

  sendBody: flag().default(false),
  contentType: z
    .enum(['json', 'form-urlencoded', 'multipart-form-data', 'binaryData', 'raw'])
    .default('json')
    .meta({ show: { sendBody: [true] } }),
  specifyBody: z
    .enum(['keypair', 'json', 'string'])
    .default('keypair')
    .meta({ show: { sendBody: [true], contentType: ['json', 'form-urlencoded', 'multipart-form-data'] } }),
  bodyParameters: listOf(bodyField).meta({
    show: {
      sendBody: [true],
      contentType: ['json', 'form-urlencoded', 'multipart-form-data'],
      specifyBody: ['keypair'],
    },
  }),
  jsonBody: anything().meta({ editor: 'json', show: { sendBody: [true], specifyBody: ['json'] } }),
  inputDataFieldName: text()
    .default('')
    .meta({ show: { sendBody: [true], contentType: ['binaryData'] } }),
  rawContentType: text()
    .default('')
    .meta({ show: { sendBody: [true], contentType: ['raw'] } }),
  body: anything().meta({ editor: 'multiline', show: { sendBody: [true], contentType: ['raw', 'form-urlencoded'] } }),

  options: options({
    batching: options({ batch: batch.optional() }),
    queryParameterArrays: z.enum(['indices', 'brackets', 'repeat']).default('indices'),
    redirect: options({ redirect }),
    response: options({ response }),
    pagination: options({ pagination: pagination.optional() }),
    timeout: number().optional().describe('Milliseconds for the answer to begin, and for each silence after that.'),
    deadlineSeconds,
    idempotencyHeader: text()
      .optional()
      .describe('A header, such as Idempotency-Key, whose value stays the same when the call is repeated.'),
    bodyContentCustomMimeType: text().optional().describe("The body's Content-Type, in place of the usual one."),
    allowUnauthorizedCerts: ignored(),
    proxy: ignored(),
    sendCredentialsOnCrossOriginRedirect: ignored(),
    lowercaseHeaders: ignored(),
    webdavMethods: ignored(),
  }),
});

export type RequestParameters = z.infer<typeof requestParameters>;
export type Field = z.infer<typeof field>;
export type Pagination = z.infer<typeof pagination>;
export type ResponseOptions = z.infer<typeof response>;
