import { READABLE_CODINGS } from '../formats/content-encoding.ts';
import { HOPS_HEADER } from './hops.ts';

const OF_THE_CONNECTION = 'it belongs to the connection, which the runtime manages';
const OF_CLOUDFLARE = 'Cloudflare sets it';

const UNSENT = new Map([
  ['host', 'Workers take it from the URL'],
  ['content-length', 'it is worked out from the body'],
  ['connection', OF_THE_CONNECTION],
  ['keep-alive', OF_THE_CONNECTION],
  ['te', OF_THE_CONNECTION],
  ['trailer', OF_THE_CONNECTION],
  ['transfer-encoding', OF_THE_CONNECTION],
  ['upgrade', OF_THE_CONNECTION],
  ['cf-connecting-ip', OF_CLOUDFLARE],
  ['cf-worker', OF_CLOUDFLARE],
  [HOPS_HEADER, 'Weir sets it, on calls to its own address'],
]);

const ACCEPTABLE_CODINGS = new Set([...READABLE_CODINGS, 'x-gzip', 'identity', '']);

/** Why a request cannot carry this header as it was set, or undefined if it can. `name` is in lower case. */
export function whyUnsent(name: string, value: string): string | undefined {
  if (name !== 'accept-encoding') return UNSENT.get(name);
  const codings = value.split(',').map((entry) => entry.replace(/;.*/, '').trim().toLowerCase());
  return codings.every((coding) => ACCEPTABLE_CODINGS.has(coding)) ? undefined : 'Weir reads only gzip, deflate and br';
}

/** It leaves out the value, which may be a secret. */
export function unsentWarning(name: string, reason: string): string {
  return `The header "${name}" is not sent as it was set: ${reason}.`;
}
