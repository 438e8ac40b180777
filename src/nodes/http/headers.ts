import { whyUnsent } from '../../egress/unsent-headers.ts';
import { parseHeaderValue } from '../../formats/header-value.ts';
import { NodeError } from '../../workflow/errors.ts';
import { type JsonObject, setOwn } from '../../workflow/json.ts';
import { type Fields, fieldText } from './query.ts';

export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
// Removing line breaks prevents header injection.
export const CONTROL_CHARACTERS = /[^\t -~\u0080-\uffff]/g;

/** Each named field, with its name in lower case. As in n8n, `false` counts as no value. */
export function entriesOf(fields: Fields | undefined): [name: string, text: string | undefined][] {
  const textOf = (value: unknown): string =>
    Array.isArray(value) ? value.map(fieldText).join(', ') : fieldText(value);
  return Object.entries(fields ?? {})
    .filter(([name]) => name.trim() !== '')
    .map(([name, value]) => [name.trim().toLowerCase(), (value ?? false) === false ? undefined : textOf(value)]);
}

/** Sets each field that has a value and that a request can carry. */
export function setHeaders(headers: Headers, fields: Fields | undefined): Headers {
  for (const [name, text] of entriesOf(fields)) {
    if (text === undefined || whyUnsent(name, text)) continue;
    if (!TOKEN.test(name)) {
      // The message omits the text after a colon or a space, which is often an API key that was pasted with the name.
      throw new NodeError(`The header name that starts with "${/^[\w-]{0,40}/.exec(name)?.[0]}" is not valid.`, {
        description: 'A name holds no spaces or colons, and only ASCII.',
      });
    }
    headers.set(name, text.replace(CONTROL_CHARACTERS, '').trim());
  }
  return headers;
}

/** Headers as n8n shows them: names in lower case, and cookies as a list. */
export function headersAsJson(headers: Headers): JsonObject {
  const json: JsonObject = {};
  for (const [name, value] of headers) setOwn(json, name, name === 'set-cookie' ? headers.getSetCookie() : value);
  return json;
}

export function mediaTypeOf(headers: Headers): string {
  return parseHeaderValue(headers.get('content-type')).value;
}
