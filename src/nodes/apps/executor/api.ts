import { NodeError } from '../../../workflow/errors.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import type { Answer } from '../../http/answer.ts';
import type { RequestOptions } from '../../http/client.ts';
import { type Fields, type ListStyle, percentEncode } from '../../http/query.ts';

export interface ApiRequest extends Pick<RequestOptions, 'method' | 'query' | 'headers' | 'body' | 'timeoutMs'> {
  /** Relative to the base URL; build it with `path`. An absolute URL is signed only if it has the base URL's origin. */
  path: string;
  /** Short for `body: { json }`. */
  json?: unknown;
  /** For a call to another of the vendor's hosts. A base URL in the credential still wins. */
  baseUrl?: string;
  /** Statuses other than 2xx that do not count as a failure. */
  tolerate?: readonly number[];
  /** The answer is not JSON, and only its status counts. */
  answersText?: boolean;
}

export interface Paging {
  /** The request for one page. `cursor` is absent for the first, and `wanted` is Infinity without a limit. */
  request(first: ApiRequest, page: { cursor: string | undefined; wanted: number }): ApiRequest;
  /** The cursor of the next page. Anything but non-empty text or a number ends the list. */
  next(body: Json, answer: Answer): unknown;
}

export interface Fault {
  /** The vendor's error message. */
  message: string;
  /** How the user can fix the error. */
  description?: string;
  /** Marks a rate limit that the status does not show, or says how long it lasts. */
  throttled?: true | { ms: number };
}

/** What all calls to one vendor have in common. */
export interface Api {
  name: string;
  /** Credential types by the value of the node's `authentication`. The first is the default. */
  credentials: Record<string, string>;
  /** A string is a default that the credential's `baseUrl` overrides. A function's result is not overridden. */
  baseUrl: string | ((credential: JsonObject) => string);
  /** Fields that the credential has during these calls, such as the scopes of a service account. */
  credentialData?: JsonObject;
  headers?: Fields;
  listStyle?: ListStyle;
  paging?: Paging;
  /** Reads the failure out of an answer of any status, 200 included. `body` is empty unless the answer is an object. */
  fault?(body: JsonObject, answer: Answer): Fault | undefined;
}

/** A template tag that percent-encodes each value, so that the value stays one path segment. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return parts.reduce((whole, part, index) => {
    const value = String(values[index - 1]).trim();
    // URL parsing drops empty and dot segments, so the call would reach the parent collection.
    if (/^\.{0,2}$/.test(value)) {
      throw new NodeError(`The id or name after "${whole}" is ${value ? `"${value}"` : 'empty'}.`, {
        description: 'Check the field, and the expression in it.',
      });
    }
    return whole + percentEncode(value) + part;
  });
}
