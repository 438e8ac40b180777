import { unsentWarning } from '../../../egress/unsent-headers.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../../../workflow/json.ts';
import { originAt, setOrigin } from '../../../workflow/long-integers.ts';
import { writePath } from '../../../workflow/paths.ts';
import { fileOf } from '../../files.ts';
import { type Body, FORM_TYPE, type Part, partsOf } from '../body.ts';
import type { RequestOptions } from '../client.ts';
import { jsonParameter } from '../exact-json.ts';
import type { Warn } from '../header-warnings.ts';
import { TOKEN } from '../headers.ts';
import { type Fields, fieldText } from '../query.ts';
import type { Dialect } from './dialect.ts';
import type { Field, RequestParameters } from './parameters.ts';

const ANY_TEXT = 'application/json,text/html,application/xhtml+xml,application/xml,text/*;q=0.9';
const ANYTHING = `${ANY_TEXT}, image/*;q=0.8, */*;q=0.7`;
const ACCEPT = {
  autodetect: ANYTHING,
  file: ANYTHING,
  json: 'application/json,text/*;q=0.99',
  text: `${ANY_TEXT}, */*;q=0.1`,
};

const ONE_STRING =
  'The JSON body is one string, so as in n8n it is sent without its quotes, labelled as a form. To send JSON, add the header Content-Type: application/json.';

/** What the node sends for one item. */
export function buildRequest(given: RequestParameters, item: Item, dialect: Dialect, warn: Warn): RequestOptions {
  const parameters = dialect.skipsEmptyJson ? withoutEmptyJson(given) : given;
  const { method, url, options } = parameters;
  const { followRedirects, maxRedirects } = options.redirect.redirect;
  const headers = headersOf(parameters, warn);
  const chosenType = typeOfBody(parameters)['content-type'] ?? headers['content-type'];
  const isTypedJson = chosenType ? String(chosenType).includes('application/json') : dialect.typesTextAsJson;
  const body = parameters.sendBody ? bodyOf(parameters, item, dialect, isTypedJson) : undefined;
  const sendsBody = body && !((method === 'GET' || method === 'HEAD') && isEmpty(body));
  const typed = sendsBody ? typeOfBody(parameters) : {};
  if (sendsBody && !chosenType && parameters.contentType === 'json' && 'raw' in body) {
    typed['content-type'] = isTypedJson ? 'application/json' : FORM_TYPE;
    if (!isTypedJson) warn(ONE_STRING);
  }
  if (typed['content-type'] && (headers['content-type'] ?? typed['content-type']) !== typed['content-type']) {
    warn(unsentWarning('content-type', "the body's type replaces it"));
  }
  return {
    url,
    method,
    query: queryOf(parameters, dialect),
    listStyle: options.queryParameterArrays,
    headers: {
      accept: ACCEPT[options.response.response.responseFormat],
      ...headers,
      ...typed,
    },
    body: sendsBody ? body : undefined,
    maxRedirects: followRedirects ? maxRedirects : 0,
    timeoutMs: options.timeout && options.timeout > 0 ? options.timeout : undefined,
    deadlineSeconds: options.deadlineSeconds ?? null,
    warn,
  };
}

/** Of two fields with one name, the last counts. */
export function byName(fields: Field[]): Fields {
  const named: Fields = {};
  for (const field of fields.filter(isFilled)) {
    setOwn(named, field.name, field.value);
    setOrigin(named, field.name, originAt(field, 'value'));
  }
  return named;
}

function withoutEmptyJson(given: RequestParameters): RequestParameters {
  const sendBody = given.sendBody && (given.specifyBody !== 'json' || Boolean(given.jsonBody));
  return { ...given, sendBody, jsonQuery: given.jsonQuery || {}, jsonHeaders: given.jsonHeaders || {} };
}

/** The editor leaves an empty row in each list. */
function isFilled({ name, value }: Field): boolean {
  return name !== '' || (value !== '' && value !== undefined);
}

function queryOf(parameters: RequestParameters, { repeatedQueryNames }: Dialect): Fields {
  if (!parameters.sendQuery) return {};
  if (parameters.specifyQuery === 'json') return jsonFields(parameters.jsonQuery, 'jsonQuery');
  const fields = parameters.queryParameters.parameters;
  if (!repeatedQueryNames) return byName(fields);
  const query: Fields = {};
  for (const { name, value } of fields.filter(isFilled)) {
    const earlier = getOwn(query, name);
    setOwn(query, name, earlier === undefined ? value : [...[earlier].flat(), value]);
  }
  return query;
}

/** By their names in lower case. Of two headers with one name, the last counts. */
export function headersByName(rows: Field[], warn: Warn): Fields {
  const headers: Fields = {};
  for (const { name: given, value } of rows.filter(isFilled)) {
    const name = given.trim().toLowerCase();
    const isReplaced = Object.hasOwn(headers, name) && headers[name] !== value;
    if (isReplaced && TOKEN.test(name)) warn(unsentWarning(name, 'it is set twice, and only the last counts'));
    setOwn(headers, name, value);
  }
  return headers;
}

function headersOf(parameters: RequestParameters, warn: Warn): Fields {
  if (!parameters.sendHeaders) return {};
  const { specifyHeaders, jsonHeaders, headerParameters } = parameters;
  if (specifyHeaders !== 'json') return headersByName(headerParameters.parameters, warn);
  const rows = Object.entries(jsonFields(jsonHeaders, 'jsonHeaders')).map(([name, value]) => ({ name, value }));
  return headersByName(rows, warn);
}

/** The body's type settings override a Content-Type among the headers. */
function typeOfBody({ contentType, rawContentType, options }: RequestParameters): Fields {
  if (options.bodyContentCustomMimeType) return { 'content-type': options.bodyContentCustomMimeType };
  if (contentType === 'form-urlencoded') return { 'content-type': FORM_TYPE };
  return contentType === 'raw' && rawContentType ? { 'content-type': rawContentType } : {};
}

function bodyOf(parameters: RequestParameters, item: Item, dialect: Dialect, isTypedJson: boolean): Body | undefined {
  const { contentType, specifyBody, jsonBody, body } = parameters;
  const fields = parameters.bodyParameters.parameters;
  switch (contentType) {
    case 'json':
      if (specifyBody !== 'json') return { json: dialect.nestedBodyNames ? nested(fields) : byName(fields) };
      return jsonBodyOf(jsonParameter(jsonBody, 'jsonBody'), isTypedJson);
    case 'form-urlencoded':
      if (specifyBody === 'json') return { form: jsonFields(jsonBody, 'jsonBody') };
      if (specifyBody === 'keypair') return { form: byName(fields) };
      return { form: isObject(body) ? body : Object.fromEntries(new URLSearchParams(fieldText(body))) };
    case 'multipart-form-data':
      if (specifyBody === 'json') return { parts: partsOf(jsonFields(jsonBody, 'jsonBody')) };
      return { parts: multipartOf(fields, item, dialect) };
    case 'binaryData':
      return { file: fileOf(item, parameters.inputDataFieldName) };
    case 'raw':
      if (typeof body === 'object' && body !== null) return { json: body };
      return {
        raw: parameters.rawContentType.includes('application/json') ? asJson(fieldText(body)) : fieldText(body),
      };
  }
}

function jsonBodyOf(json: unknown, isTypedJson: boolean): Body | undefined {
  if (json === null) return isTypedJson ? { json } : undefined;
  if (typeof json !== 'string') return { json };
  // A string that holds JSON was encoded twice, and goes out as that JSON.
  return { raw: isTypedJson ? asJson(json) || '""' : json };
}

function nested(fields: Field[]): JsonObject {
  const json: JsonObject = {};
  for (const field of fields.filter(isFilled))
    writePath(json, field.name, field.value as Json, originAt(field, 'value'));
  return json;
}

function multipartOf(fields: RequestParameters['bodyParameters']['parameters'], item: Item, dialect: Dialect): Part[] {
  const parts = fields.flatMap((field): Part[] => {
    const { name, value, parameterType, inputDataFieldName } = field;
    if (parameterType === 'formBinaryData') return [{ name, file: fileOf(item, inputDataFieldName) }];
    return isFilled(field) ? [{ name, value }] : [];
  });
  return dialect.repeatedPartNames ? parts : [...new Map(parts.map((part) => [part.name, part])).values()];
}

/** n8n sends text that claims to be JSON, and is not, as a JSON string. */
function asJson(text: string): string {
  try {
    JSON.parse(text);
    return text.trim();
  } catch {
    return text && JSON.stringify(text);
  }
}

function jsonFields(value: unknown, field: string): Fields {
  const json = jsonParameter(value, field);
  if (isObject(json)) return json;
  throw new NodeError('Expected a JSON object of names and values.', { field });
}

function isEmpty(body: Body): boolean {
  const [content] = Object.values(body);
  return Object.keys(content ?? {}).length === 0;
}
