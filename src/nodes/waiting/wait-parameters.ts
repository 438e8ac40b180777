import { z } from 'zod';
import { flag, number, options, text } from '../fields.ts';
import { completionOptions, formFields } from '../forms/fields.ts';
import { answerParameters, intakeParameters, method } from '../webhook/parameters.ts';
import { timeLimitFields, unitField } from './time-limit.ts';

const when = (...resume: string[]) => ({ show: { resume } });
const { binaryData, binaryPropertyName, rawBody, encoding, ignoreBots, onlyRunIf } =
  intakeParameters.shape.options.shape;

export const waitParameters = z.object({
  resume: z.enum(['timeInterval', 'specificTime', 'webhook', 'form']).default('timeInterval'),
  amount: number(z.number().min(0)).default(5).meta(when('timeInterval')),
  unit: unitField.default('seconds').meta(when('timeInterval')),
  dateTime: text()
    .default('')
    .meta({ ...when('specificTime'), description: "Without an offset, in the workflow's time zone." }),
  incomingAuthentication: z
    .enum(['none', 'basicAuth', 'headerAuth', 'jwtAuth'])
    .default('none')
    .meta(when('webhook', 'form')),
  httpMethod: method.default('GET').meta(when('webhook')),
  formTitle: text().default('').meta(when('form')),
  formDescription: text().default('').meta(when('form')),
  formFields: formFields.meta(when('form')),
  ...answerParameters.shape,
  responseMode: z.enum(['onReceived', 'lastNode', 'responseNode']).default('onReceived').meta(when('webhook', 'form')),
  ...timeLimitFields,
  limitWaitTime: flag().default(false).meta(when('webhook', 'form')),
  options: options({
    webhookSuffix: text().default('').describe('A path to add to the resume URL, to tell several waits apart.'),
    binaryData,
    binaryPropertyName,
    rawBody,
    encoding,
    ignoreBots,
    onlyRunIf,
    ipWhitelist: text().optional().describe('Addresses and CIDR ranges that may call.'),
    ...answerParameters.shape.options.shape,
    ...completionOptions,
  }).meta(when('webhook', 'form')),
});

export type WaitParameters = z.infer<typeof waitParameters>;
