import { parseHeaderValue } from '../../formats/header-value.ts';
import { NodeError } from '../../workflow/errors.ts';
import { type JsonObject, setOwn } from '../../workflow/json.ts';
import { type Fields, fieldText } from './query.ts';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
// Removing line breaks prevents header injection.
const CONTROL_CHARACTERS = /[^\t -~\u0080-\uffff]/g;
/**
 * The runtime sets these headers. A copied `curl` command often has values that are wrong for the body that is sent.
 */
const CONNECTION_HEADERS = new Set(['accept-encoding', 'connection', 'content-length', 'transfer-encoding', 'upgrade']);

/** Sets each field that has a name and a value. As in n8n, `false` counts as no value. */
export function setHeaders(headers: Headers, fields: Fields | undefined): Headers {
  for (const [given, value] of Object.entries(fields ?? {})) {
    const name = given.trim().toLowerCase();
    if (name === '' || (value ?? false) === false || CONNECTION_HEADERS.has(name)) continue;
    if (!TOKEN.test(name)) {
      // The message omits the text after a colon or a space, which is often an API key that was pasted with the name.
      throw new NodeError(`The header name that starts with "${/^[\w-]{0,40}/.exec(name)?.[0]}" is not valid.`, {
        description: 'A name holds no spaces or colons, and only ASCII.',
      });
    }
    const text = Array.isArray(value) ? value.map(fieldText).join(', ') : fieldText(value);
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
