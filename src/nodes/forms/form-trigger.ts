import { z } from 'zod';
import { asObject } from '../../workflow/json.ts';
import { defineNode } from '../definition.ts';
import { flag, ignored, options, text } from '../fields.ts';
import { credentialsOf, refuseAccessSettings } from '../webhook/access.ts';
import { encodingField, refuseEncoding } from '../webhook/encoding.ts';
import { FORM_TRIGGER_TYPE, formAddressOf } from './address.ts';
import { appearanceOptions, completionOptions, formFields } from './fields.ts';

const parameters = z.object({
  path: text().default('').describe("By default `options.path`, else the node's webhookId."),
  authentication: z.enum(['none', 'basicAuth']).default('none'),
  requireExecuteAccess: ignored(),
  formTitle: text().default(''),
  formDescription: text().default('').meta({ editor: 'html' }),
  formFields,
  responseMode: z.enum(['onReceived', 'lastNode', 'responseNode']).default('onReceived'),
  options: options({
    path: text().default(''),
    ...appearanceOptions,
    ...completionOptions,
    ipWhitelist: text().optional().describe('Addresses and CIDR ranges that may call.'),
    encoding: encodingField,
    ignoreBots: flag().default(false),
    includeUserInOutput: ignored(),
    useWorkflowTimezone: flag().default(true).describe('For `submittedAt`. Off by default before version 2.1.'),
    showHeaders: flag().default(false).describe("Add the request's headers to the item."),
  }),
});

export type FormTriggerParameters = z.infer<typeof parameters>;

export const formTrigger = defineNode({
  type: FORM_TRIGGER_TYPE,
  versions: [1, 2, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6],
  title: 'Form Trigger',
  summary: 'Serves a form, and starts the workflow when it is submitted.',
  parameters,
  upgrade({ parameters: saved, version }) {
    const { formSubmittedText, ...rest } = asObject(saved.options);
    const ending = formSubmittedText !== undefined && { respondWithOptions: { values: { formSubmittedText } } };
    return { ...saved, options: { useWorkflowTimezone: version > 2, ...ending, ...rest } };
  },
  credentials: (saved) => credentialsOf(saved.parameters),
  refuse(saved, node) {
    const [path] = formAddressOf(node).address.paths;
    if (path !== undefined && !path.includes('{{'))
      return [...refuseAccessSettings(saved.parameters), ...refuseEncoding(saved.parameters)];
    return [{ field: 'path', message: 'The form needs a path that is written out, such as "contact".' }];
  },
  trigger: { kind: 'form' },
});
