import { asObject, getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';
import { getPath, setPath } from '../../../workflow/paths.ts';
import type { SavedNode } from '../../definition.ts';
import { renamedChoice, withEmptyValues } from '../../transform/saved.ts';
import { SHORT_NAMES } from '../authentication.ts';

type Loose = Record<string, Json | undefined>;

const FOLLOW_REDIRECTS = 'options.redirect.redirect.followRedirects';

const FIELD_LISTS = ['queryParameters.parameters', 'headerParameters.parameters', 'bodyParameters.parameters'];

export function upgradeRequest(saved: SavedNode): JsonObject {
  return FIELD_LISTS.reduce(withEmptyValues, toCurrentVersion(saved));
}

function toCurrentVersion({ parameters, version }: SavedNode): JsonObject {
  if (version < 3) return withoutUndefined(fromFirstVersions(parameters));
  const followsByDefault = version >= 4 || getPath(parameters, FOLLOW_REDIRECTS) !== undefined;
  return followsByDefault ? parameters : setPath(parameters, FOLLOW_REDIRECTS, false);
}

function fromFirstVersions(old: JsonObject): object {
  const { requestMethod: method = 'GET', responseFormat = 'json' } = old;
  const given = asObject(old.options);
  const { bodyContentType, bodyContentCustomMimeType, ...options } = given;
  const { batchSize, batchInterval, fullResponse, ignoreResponseCode, splitIntoItems = false, ...further } = options;
  const { followRedirect = true, followAllRedirects = false, useQueryString, ...unchanged } = further;
  const genericAuthType = getOwn(SHORT_NAMES, String(old.authentication));
  const isRead = method === 'GET' || method === 'HEAD';
  return {
    method,
    url: old.url,
    authentication: genericAuthType ? 'genericCredentialType' : old.authentication,
    genericAuthType: genericAuthType ?? old.genericAuthType,
    nodeCredentialType: old.nodeCredentialType,
    ...fieldsOf(old, 'query', 'Query'),
    ...fieldsOf(old, 'header', 'Headers'),
    ...(!isRead && method !== 'OPTIONS' && bodyOf(old, bodyContentType ?? 'json')),
    options: {
      ...unchanged,
      bodyContentCustomMimeType,
      allowUnauthorizedCerts: old.allowUnauthorizedCerts,
      queryParameterArrays: useQueryString ? 'repeat' : undefined,
      batching: { batch: batchSize === undefined ? undefined : { batchSize, batchInterval: batchInterval ?? 0 } },
      redirect: { redirect: { followRedirects: followAllRedirects || (isRead && followRedirect) } },
      response: {
        response: {
          fullResponse,
          splitIntoItems,
          neverError: ignoreResponseCode,
          responseFormat: renamedChoice(responseFormat, { string: 'text' }),
          outputPropertyName: old.dataPropertyName,
        },
      },
    },
  };
}

function fieldsOf(old: JsonObject, prefix: string, suffix: string): Loose {
  const json = old[`${prefix}ParametersJson`];
  if (old.jsonParameters)
    return json ? { [`send${suffix}`]: true, [`specify${suffix}`]: 'json', [`json${suffix}`]: json } : {};
  const parameters = getPath(old, `${prefix}ParametersUi.parameter`);
  if (!Array.isArray(parameters) || parameters.length === 0) return {};
  return { [`send${suffix}`]: true, [`${prefix}Parameters`]: { parameters } };
}

function bodyOf(old: JsonObject, contentType: Json): Loose {
  if (old.jsonParameters && old.sendBinaryData) return filesOf(old.binaryPropertyName ?? 'data', contentType);
  if (contentType !== 'raw') return { contentType, ...fieldsOf(old, 'body', 'Body') };
  if (!old.jsonParameters) return fieldsOf(old, 'body', 'Body');
  return { sendBody: true, contentType, body: old.bodyParametersJson };
}

/** For a multipart body, `names` is a list such as `photo:data, invoice:pdf`. */
function filesOf(names: Json, contentType: Json): Loose {
  if (contentType !== 'multipart-form-data')
    return { sendBody: true, contentType: 'binaryData', inputDataFieldName: names };
  const isExpression = String(names).startsWith('=');
  // Colons and commas inside an expression are not separators.
  const outsideExpressions = (mark: string): RegExp => new RegExp(`${mark}(?!(?:(?!\\{\\{).)*\\}\\})`, 's');
  const asSaved = (part: string): string => (isExpression ? `=${part.trim()}` : part.trim());
  const parameters = String(names)
    .replace(/^=/, '')
    .split(outsideExpressions(','))
    .map((entry) => {
      const [first = '', second] = entry.split(outsideExpressions(':')).map(asSaved);
      return { parameterType: 'formBinaryData', name: second ? first : 'file', inputDataFieldName: second ?? first };
    });
  return { sendBody: true, contentType, bodyParameters: { parameters } };
}

function withoutUndefined(parameters: object): JsonObject {
  return JSON.parse(JSON.stringify(parameters)) as JsonObject;
}
