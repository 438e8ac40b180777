import { charsetNamed } from '../../formats/charset-labels.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { getPath } from '../../workflow/paths.ts';
import type { Refusal } from '../definition.ts';
import { text } from '../fields.ts';

export const encodingField = text()
  .optional()
  .describe('The charset of text that is not UTF-8 and declares none, such as windows-1251.');

/** The schema takes any text, so that a name which an expression gives costs a warning and no event. */
export function refuseEncoding(parameters: JsonObject): Refusal[] {
  const field = 'options.encoding';
  const written = getPath(parameters, field);
  if (typeof written !== 'string' || /^=.*\{\{/s.test(written)) return [];
  const label = written.replace(/^=/, '').trim();
  if (label === '' || charsetNamed(label)) return [];
  return [{ field, message: `the encoding "${label}" is not known. Use one such as windows-1251, shift_jis or gbk.` }];
}
