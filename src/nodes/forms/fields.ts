import { z } from 'zod';
import { parseJson } from '../../formats/json.ts';
import { messageOf } from '../../lib/errors.ts';
import { NodeError } from '../../workflow/errors.ts';
import { isObject } from '../../workflow/json.ts';
import { flag, ignored, number, text } from '../fields.ts';

/** From this version of the nodes on, a field can have a name apart from its label. */
export const NAMED_FIELDS_SINCE = 2.4;
const MULTISELECT_UNTIL = 2.3;

const when = (...fieldType: string[]) => ({ show: { fieldType } });
const count = (fallback: number) => number(z.int().min(0)).default(fallback).meta(when('checkbox'));

// A form that is written as JSON may give its choices as a list of strings.
const choices = z.preprocess(
  (given) =>
    Array.isArray(given) ? { values: given.map((option) => (isObject(option) ? option : { option })) } : given,
  z.object({ values: z.array(z.object({ option: text().default('') })).default([]) }),
);

const field = z.object({
  fieldLabel: text().default(''),
  fieldName: text().default(''),
  fieldType: z
    .enum([
      'text',
      'textarea',
      'email',
      'number',
      'password',
      'date',
      'dropdown',
      'radio',
      'checkbox',
      'file',
      'hiddenField',
      'html',
    ])
    .default('text'),
  requiredField: flag().default(false),
  placeholder: text()
    .default('')
    .meta(when('text', 'textarea', 'email', 'number', 'password')),
  defaultValue: text().default(''),
  fieldValue: text().default('').meta(when('hiddenField')),
  fieldOptions: choices.prefault({}).meta(when('dropdown', 'radio', 'checkbox')),
  multiselect: flag().default(false).meta(when('dropdown')),
  limitSelection: z.enum(['unlimited', 'exact', 'range']).default('unlimited').meta(when('checkbox')),
  numberOfSelections: count(1),
  minSelections: count(0),
  maxSelections: count(1),
  formatDate: text().default('').meta(when('date')),
  multipleFiles: flag().default(true).meta(when('file')),
  acceptFileTypes: text().default('').meta(when('file')),
  elementName: text().default('').meta(when('html')),
  html: text()
    .default('')
    .meta({ ...when('html'), editor: 'html' }),
});

export const formFields = z.object({ values: z.array(field).default([]) }).prefault({});

export const completionOptions = {
  appendAttribution: ignored(),
  respondWithOptions: z
    .object({
      values: z
        .object({
          respondWith: z.enum(['text', 'redirect']).default('text'),
          formSubmittedText: text().default(''),
          redirectUrl: text().default(''),
        })
        .prefault({}),
    })
    .prefault({}),
};

export const appearanceOptions = {
  buttonLabel: text().default('Submit'),
  customCss: text().default('').meta({ editor: 'multiline' }),
};

export interface Field {
  type: z.infer<typeof field>['fieldType'];
  /** Its key in the item. */
  name: string;
  label: string;
  required: boolean;
  placeholder?: string;
  /** The initial value. In an `html` field, the markup. */
  value?: string;
  choices?: string[];
  /** The minimum and maximum number of choices or files. */
  least?: number;
  most?: number;
  dateFormat?: string;
  accept?: string;
}

/** One page with all expressions resolved. */
export interface Form {
  title: string;
  /** Unsanitised HTML. */
  description: string;
  fields: Field[];
  buttonLabel?: string;
  css?: string;
  /** Whether the response to a submission waits for the workflow. */
  isAwaited: boolean;
  submittedText?: string;
  redirectUrl?: string;
  /** The time zone of `submittedAt`. */
  timezone?: string;
}

interface FormParameters {
  formTitle: string;
  formDescription: string;
  formFields: z.infer<typeof formFields>;
  responseMode: string;
  options: Partial<z.infer<z.ZodObject<typeof completionOptions & typeof appearanceOptions>>>;
}

export function formOf(
  { formTitle, formDescription, formFields: fields, responseMode, options }: FormParameters,
  version: number,
): Form {
  const { respondWith, formSubmittedText, redirectUrl } = options.respondWithOptions?.values ?? {};
  return {
    title: formTitle,
    description: formDescription,
    fields: fieldsOf(fields, version),
    buttonLabel: options.buttonLabel,
    css: options.customCss,
    isAwaited: responseMode !== 'onReceived',
    ...(respondWith === 'redirect' ? { redirectUrl } : { submittedText: formSubmittedText }),
  };
}

export function fieldsOf({ values }: z.infer<typeof formFields>, version: number): Field[] {
  return values.map((given): Field => {
    const { fieldType, fieldLabel, fieldName } = given;
    const type = fieldType === 'dropdown' && given.multiselect && version < MULTISELECT_UNTIL ? 'checkbox' : fieldType;
    if (type === 'html') return { type, name: given.elementName, label: '', required: false, value: given.html };
    if (type === 'hiddenField')
      return { type, name: fieldName || fieldLabel, label: '', required: false, value: given.fieldValue };
    return {
      type,
      name: (version >= NAMED_FIELDS_SINCE && fieldName) || fieldLabel || fieldName,
      label: fieldLabel || fieldName,
      required: given.requiredField,
      ...(given.placeholder && { placeholder: given.placeholder }),
      ...(given.defaultValue && { value: given.defaultValue }),
      ...(['dropdown', 'radio', 'checkbox'].includes(type) && {
        choices: given.fieldOptions.values.map(({ option }) => option),
      }),
      ...(type === 'checkbox' && boundsOf(given)),
      ...(type === 'date' && { dateFormat: given.formatDate }),
      ...(type === 'file' && { accept: given.acceptFileTypes, ...(!given.multipleFiles && { most: 1 }) }),
    };
  });
}

export function fieldsFromJson(written: unknown): z.infer<typeof formFields> {
  try {
    return formFields.parse({ values: typeof written === 'string' ? parseJson(written) : (written ?? null) });
  } catch (error) {
    const description = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new NodeError('expected a list of form fields.', { field: 'jsonOutput', description });
  }
}

function boundsOf(given: z.infer<typeof field>): Pick<Field, 'least' | 'most'> {
  if (given.limitSelection === 'exact') return { least: given.numberOfSelections, most: given.numberOfSelections };
  return given.limitSelection === 'range' ? { least: given.minSelections, most: given.maxSelections } : {};
}
