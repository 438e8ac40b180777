import { hmac } from '../algorithms.ts';
import { bodyField, header } from '../fields.ts';
import { keyBytes } from '../keys.ts';
import type { Scheme, SignatureSettings } from '../scheme.ts';
import { anyTime } from '../timestamps.ts';

const PLACEHOLDER = /\{(body|timestamp|id|method|url)\}/;
type Placeholder = 'body' | 'timestamp' | 'id' | 'method' | 'url';

/** The scheme that a credential describes itself. */
export function customHmac(settings: SignatureSettings): Scheme {
  const { prefix, algorithm = 'sha256', encoding = 'hex', secretEncoding = 'utf8' } = settings;
  const { timestampHeader, idHeader, idField } = settings;
  if (!settings.header) throw new Error('The scheme "hmac" needs "header": the name of the header with the signature.');

  // Literal text is at the even places, and the names of placeholders are at the odd ones.
  const segments = (settings.template || (timestampHeader ? '{timestamp}.{body}' : '{body}')).split(PLACEHOLDER);
  const uses = (name: Placeholder): number => segments.filter((segment, at) => at % 2 === 1 && segment === name).length;
  const deliveryId = idHeader ? header(idHeader) : idField ? bodyField(idField) : undefined;
  const unknown = segments.find((segment, at) => at % 2 === 0 && /\{\w+\}/.test(segment));
  if (unknown) throw new Error('The template knows only {body}, {timestamp}, {id}, {method} and {url}.');
  if (uses('body') !== 1) throw new Error('The template must hold {body} exactly once.');
  if (uses('timestamp') && !timestampHeader) throw new Error('The template holds {timestamp}: set "timestampHeader".');
  if (uses('id') && !deliveryId) throw new Error('The template holds {id}: set "idHeader" or "idField".');

  return {
    signature: header(settings.header.toLowerCase(), { prefix }),
    algorithm: hmac(algorithm, encoding, (secret) => keyBytes(secret, secretEncoding)),
    timestamp: timestampHeader ? anyTime(header(timestampHeader)) : undefined,
    deliveryId,
    signsId: uses('id') > 0,
    urls: uses('url') ? (url) => [url] : undefined,
    signed: (parts) => segments.map((segment, at) => (at % 2 === 1 ? parts[segment as Placeholder] : segment)),
  };
}
