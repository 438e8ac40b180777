import { z } from 'zod';
import type { Item } from '../../workflow/items.ts';
import { getPath } from '../../workflow/paths.ts';
import { defineNode, type RunContext } from '../definition.ts';
import { anything, ignored, options, text } from '../fields.ts';
import { fileOf } from '../files.ts';
import { timeLimitFields, timeLimitOf } from '../waiting/time-limit.ts';
import { FORM_TYPE } from './address.ts';
import { awaitForm } from './await-form.ts';
import { type Completion, replyOfCompletion } from './completion.ts';
import { appearanceOptions, fieldsFromJson, fieldsOf, formFields } from './fields.ts';
import { resolveMarkup } from './markup.ts';

const atEnd = (...respondWith: string[]) => ({ show: { operation: ['completion'], respondWith } });

const parameters = z.object({
  operation: z.enum(['page', 'completion']).default('page'),
  defineForm: z
    .enum(['fields', 'json'])
    .default('fields')
    .meta({ show: { operation: ['page'] } }),
  formFields: formFields.meta({ show: { operation: ['page'], defineForm: ['fields'] } }),
  jsonOutput: anything().meta({
    show: { operation: ['page'], defineForm: ['json'] },
    editor: 'json',
    description: 'A list of fields.',
  }),
  respondWith: z
    .enum(['text', 'redirect', 'showText', 'returnBinary'])
    .default('text')
    .meta({ show: { operation: ['completion'] } }),
  completionTitle: text().default('').meta(atEnd('text', 'returnBinary')),
  completionMessage: text()
    .default('')
    .meta({ ...atEnd('text', 'returnBinary'), editor: 'html' }),
  redirectUrl: text().default('').meta(atEnd('redirect')),
  responseText: text()
    .default('')
    .meta({ ...atEnd('showText'), editor: 'html' }),
  inputDataFieldName: text().default('data').meta(atEnd('returnBinary')),
  ...timeLimitFields,
  options: options({
    formTitle: text().default('').describe("By default the Form Trigger's, as are the button's label and the CSS."),
    formDescription: text().default('').meta({ editor: 'html' }),
    ...appearanceOptions,
    buttonLabel: text().default(''),
    appendAttribution: ignored(),
  }),
});

type Context = RunContext<z.infer<typeof parameters>>;

export const form = defineNode({
  type: FORM_TYPE,
  versions: [1, 2.3, 2.4, 2.5],
  title: 'Form',
  summary: 'Shows the next page of a form and waits for it, or shows the page that ends the form.',
  parameters,
  deferred: ['completionMessage', 'options.formDescription'],
  actsOutside: true,
  async run(context) {
    if (context.parameters.operation === 'page') return [(await showPage(context)) ?? context.items];
    context.reply(replyOfCompletion(await buildCompletion(context)));
    return [context.items];
  },
});

async function showPage(context: Context): Promise<Item[] | undefined> {
  const { parameters: given, scope, version } = context;
  const inherited = triggerParameterReader(context);
  const page = {
    title: given.options.formTitle || (await inherited('formTitle')),
    description: given.options.formDescription,
    fields: fieldsOf(given.defineForm === 'json' ? fieldsFromJson(given.jsonOutput) : given.formFields, version),
    buttonLabel: given.options.buttonLabel || (await inherited('options.buttonLabel')),
    css: given.options.customCss || (await inherited('options.customCss')),
    isAwaited: true,
    timezone: (await inherited('options.useWorkflowTimezone')) === 'false' ? undefined : scope.execution.timezone,
  };
  return awaitForm(context, { suffix: '', form: page }, timeLimitOf(given, scope));
}

async function buildCompletion(context: Context): Promise<Completion> {
  const { parameters: given, items } = context;
  if (given.respondWith === 'redirect') return { redirectUrl: given.redirectUrl };
  if (given.respondWith === 'showText') return { document: given.responseText };
  return {
    title: given.completionTitle,
    message: await resolveMarkup(context, given.completionMessage),
    tabTitle: given.options.formTitle,
    css: given.options.customCss || (await triggerParameterReader(context)('options.customCss')),
    ...(given.respondWith === 'returnBinary' && { file: fileOf(items[0] ?? { json: {} }, given.inputDataFieldName) }),
  };
}

/** Reads parameters of the node that began the form: the first node that has run and has a `formTitle`. */
function triggerParameterReader({ scope, resolve }: Context): (path: string) => Promise<string> {
  const trigger = scope.nodeNames.find(
    (name) => scope.runCountOf(name) > 0 && scope.parametersOf(name)?.formTitle !== undefined,
  );
  const saved = (trigger !== undefined && scope.parametersOf(trigger)) || {};
  return async (path) => String((await resolve(getPath(saved, path) ?? '')) ?? '');
}
