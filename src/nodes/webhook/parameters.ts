import { z } from 'zod';
import { parseJson } from '../../formats/json.ts';
import { DAY_SECONDS } from '../../lib/time.ts';
import { inputSchema } from '../../workflow/inputs.ts';
import { asObject, isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import type { SavedNode } from '../definition.ts';
import { anything, flag, ignored, number, options, text } from '../fields.ts';
import { AUTHENTICATIONS } from './access.ts';
import { encodingField } from './encoding.ts';
import { headersField, statusField } from './reply.ts';

export const method = z.enum(['DELETE', 'GET', 'HEAD', 'PATCH', 'POST', 'PUT']);

const deduplication = z.strictObject({
  key: text()
    .optional()
    .describe("An expression. By default the sender's delivery id, else the Idempotency-Key header."),
  windowSeconds: number(
    z
      .number()
      .positive()
      .max(366 * DAY_SECONDS),
  ).default(DAY_SECONDS),
});

export const jsonSchema = z.preprocess((value, context) => {
  try {
    return typeof value === 'string' ? (parseJson(value.trim() || 'null') ?? undefined) : value;
  } catch {
    context.addIssue('expected a JSON Schema, got text that is not JSON');
    return z.NEVER;
  }
}, z.custom<JsonObject>(isObject, 'expected a JSON Schema').optional());

const intakeOptions = {
  allowedOrigins: text().default('*').describe('Origins whose pages may call, separated by commas.'),
  binaryData: flag().default(false).describe('Version 1: take any body as a file.'),
  binaryPropertyName: text().optional(),
  rawBody: flag().default(false).describe('Also give the unparsed body, as the file "data".'),
  encoding: encodingField,
  ignoreBots: flag().default(false),
  onlyRunIf: anything().describe('An expression. A request for which it is false gets 200 and starts nothing.'),
  deduplicate: z
    .preprocess((value) => (value === true ? {} : value), z.union([deduplication, z.literal(false)]))
    .prefault({}),
  inputs: z.array(inputSchema).optional().describe('Fields of the body to check, convert and give as $json.inputs.'),
  rejectUnmapped: flag().default(false).describe('Refuse a body with top-level keys that no input reads.'),
  jsonSchema: jsonSchema.meta({ editor: 'json', description: 'A JSON Schema that the body must match.' }),
};

const responseOptions = {
  noResponseBody: flag().default(false),
  responseCode: z
    .object({
      values: z
        .object({
          responseCode: z.union([statusField(), z.literal('customCode')]).default(200),
          customCode: statusField().default(200),
        })
        .prefault({}),
    })
    .prefault({}),
  responseContentType: text().optional(),
  responseData: anything().describe('The body of an answer that is given at once.'),
  responseHeaders: headersField,
  responsePropertyName: text().optional(),
};

const responseMode = z.enum(['onReceived', 'lastNode', 'responseNode', 'streaming']).default('onReceived');

const responseParameters = {
  responseMode,
  responseData: z
    .enum(['allEntries', 'firstEntryJson', 'firstEntryBinary', 'noData'])
    .default('firstEntryJson')
    .meta({ show: { responseMode: ['lastNode'] } }),
  responseBinaryPropertyName: text()
    .default('data')
    .meta({ show: { responseData: ['firstEntryBinary'] } }),
};

export const webhookParameters = z.object({
  multipleMethods: flag().default(false),
  httpMethod: z.union([method, z.array(method)]).optional(),
  path: text().default(''),
  authentication: z.enum(AUTHENTICATIONS).default('none'),
  requireExecuteAccess: ignored(),
  ...responseParameters,
  options: options({
    ...intakeOptions,
    ipWhitelist: anything().describe('Addresses and CIDR ranges that may call.'),
    ...responseOptions,
  }),
});

/** The parameters that decide whether a request is accepted and how it is read. They are the same for every request. */
export const intakeParameters = z.object({ responseMode, options: z.object(intakeOptions) });
export type IntakeParameters = z.infer<typeof intakeParameters>;

/** The parameters of the answer. Their expressions are resolved for each request. */
export const answerParameters = z.object({ ...responseParameters, options: z.object(responseOptions) });
export type AnswerParameters = z.infer<typeof answerParameters>;

/** Options that the gateway evaluates for each request, or that are data and no expressions. */
export const DEFERRED = ['options.onlyRunIf', 'options.deduplicate.key', 'options.inputs', 'options.jsonSchema'];

export function upgradeWebhook({ parameters: { responseCode, ...parameters }, version }: SavedNode): JsonObject {
  const { binaryData, responseCode: code, ...options } = asObject(parameters.options);
  if (version === 1 && binaryData !== undefined) options.binaryData = binaryData;
  const status = version < 2 ? responseCode : code;
  if (status !== undefined) options.responseCode = isObject(status) ? status : { values: { responseCode: status } };
  return { ...parameters, options };
}

/** Keeps only the parameters that `schema` reads, so that expressions in the other parameters are not evaluated. */
export function pick(parameters: JsonObject, schema: typeof intakeParameters | typeof answerParameters): JsonObject {
  const only = (object: Json | undefined, shape: object): JsonObject =>
    Object.fromEntries(Object.entries(asObject(object)).filter(([key]) => Object.hasOwn(shape, key)));
  return { ...only(parameters, schema.shape), options: only(parameters.options, schema.shape.options.shape) };
}
