import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, number, options, text } from '../../fields.ts';
import { asObjects, entries, names, optionalText } from '../values.ts';
import { pageId } from './api.ts';
import { dateFields, datesOf, plainText, richTextOf, textFields } from './rich-text.ts';

const property = z.object({
  key: text().describe('The name and the type, as in Status|select.'),
  title: text().default(''),
  ...textFields,
  phoneValue: optionalText(),
  emailValue: optionalText(),
  urlValue: optionalText(),
  ignoreIfEmpty: flag().default(false),
  selectValue: optionalText(),
  statusValue: optionalText(),
  multiSelectValue: names().default([]),
  peopleValue: names().default([]),
  // Each entry may be an expression that gives a list of its own.
  relationValue: z.preprocess((value) => [value].flat(2).join(), names()).default([]),
  checkboxValue: flag().default(false),
  // `withNumberDefaults` sets the default of 0, so that an expression without a result writes nothing.
  numberValue: z.preprocess((value) => (value === '' ? null : value), number().nullable()).optional(),
  ...dateFields,
  includeTime: flag().default(true),
  timezone: text().default('default'),
  fileUrls: options({ fileUrl: entries(z.object({ name: text().default(''), url: text() })) }),
});

type Property = z.infer<typeof property>;

export const propertiesUi = options({ propertyValues: entries(property) });

/** Option ids and option names share one field. */
const choice = (value: string): object => (z.uuid().safeParse(value).success ? { id: value } : { name: value });

const WRITERS = new Map<string, (given: Property, zone: string) => unknown>([
  ['title', ({ title }) => plainText(title)],
  ['rich_text', richTextOf],
  ['number', ({ numberValue }) => numberValue],
  ['checkbox', ({ checkboxValue }) => checkboxValue],
  ['email', ({ emailValue }) => emailValue ?? null],
  ['phone_number', ({ phoneValue }) => phoneValue ?? null],
  ['url', ({ urlValue, ignoreIfEmpty }) => urlValue ?? (ignoreIfEmpty ? undefined : null)],
  ['select', ({ selectValue }) => (selectValue ? choice(selectValue) : null)],
  ['status', ({ statusValue }) => (statusValue ? choice(statusValue) : null)],
  ['multi_select', ({ multiSelectValue }) => multiSelectValue.map(choice)],
  ['people', ({ peopleValue }) => peopleValue.map((id) => ({ id }))],
  ['relation', ({ relationValue }) => relationValue.map((id) => ({ id: pageId.parse(id) }))],
  ['date', (given, zone) => datesOf(given, given.timezone === 'default' ? zone : given.timezone, given.includeTime)],
  [
    'files',
    ({ fileUrls }) =>
      fileUrls.fileUrl.map(({ name, url }) => ({
        name: name || url.slice(0, 100),
        type: 'external',
        external: { url },
      })),
  ],
]);

export function withNumberDefaults(parameters: JsonObject): JsonObject {
  const { propertyValues } = asObject(parameters.propertiesUi);
  if (!Array.isArray(propertyValues)) return parameters;
  const filled = asObjects(propertyValues).map((given) =>
    splitKey(String(given.key)).type === 'number' ? { numberValue: 0, ...given } : given,
  );
  return { ...parameters, propertiesUi: { propertyValues: filled } };
}

/** Splits at the last `|`, because a property's name may contain that character. */
export function splitKey(key: string): { name: string; type: string } {
  const bar = key.lastIndexOf('|');
  return bar < 0 ? { name: key, type: '' } : { name: key.slice(0, bar), type: key.slice(bar + 1) };
}

export function propertiesOf({ propertyValues }: z.infer<typeof propertiesUi>, zone: string): Record<string, object> {
  const written = propertyValues.flatMap((given): [string, object][] => {
    const { name, type } = splitKey(given.key);
    const write = WRITERS.get(type);
    if (!write) {
      throw new NodeError(`The property "${given.key}" cannot be written.`, {
        field: 'propertiesUi',
        description: `End its key with a bar and one of ${[...WRITERS.keys()].join(', ')}.`,
      });
    }
    const value = write(given, zone);
    return value === undefined ? [] : [[name, { [type]: value }]];
  });
  return Object.fromEntries(written);
}
