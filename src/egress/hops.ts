// A workflow that calls its own webhook would run without end. So calls to Weir's own address carry a count, which the
// execution that they start inherits.

import { createHmac } from 'node:crypto';
import { type Env, publicUrlOf } from '../env.ts';
import { LIMITS } from '../limits.ts';
import { sameSecret } from '../signatures/compare.ts';
import type { CallChain } from '../workflow/events.ts';

export const HOPS_HEADER = 'weir-hops';

const SIGNED_COUNT = /^(\d{1,9})\.([\da-f]{32})$/;
const LOOPBACK = /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[::1\]|\[::ffff:7f[\da-f]{2}:[\da-f]+\])$/;

/** The headers of a call to `url`. They gain the count if that is Weir's own address, and have none otherwise. */
export function withHops(env: Env, { hops = 0, origin }: CallChain, url: URL, headers: Headers): Headers {
  const isOwn = [publicUrlOf(env), origin].some((base) => base && isBelow(url, base));
  if (!isOwn && !headers.has(HOPS_HEADER)) return headers;
  const counted = new Headers(headers);
  if (isOwn) counted.set(HOPS_HEADER, `${hops + 1}.${signatureOf(env, String(hops + 1))}`);
  else counted.delete(HOPS_HEADER);
  return counted;
}

/** The count that a request carries. One that this instance did not sign is ignored, so no sender can cause a refusal. */
export function hopsOf(env: Env, headers: Headers): number | undefined {
  const [, count, signature] = SIGNED_COUNT.exec(headers.get(HOPS_HEADER) ?? '') ?? [];
  if (!count || !signature) return undefined;
  return sameSecret(signature, signatureOf(env, count)) ? Number(count) : undefined;
}

/** Why a request with this count starts nothing, or undefined if it is within the limit. */
export function whyTooManyHops(env: Env, hops: number | undefined): string | undefined {
  if (hops === undefined) return undefined;
  const given = Number(env.WEIR_MAX_HOPS);
  const limit = Number.isInteger(given) && given > 0 ? given : LIMITS.hops;
  if (hops <= limit) return undefined;
  return `Workflows have called Weir's own address ${hops} times in a row, which is past the limit of ${limit} hops. Look for a workflow or a subscription that leads back to itself. If the chain is meant to be longer, raise WEIR_MAX_HOPS.`;
}

/** A base with a path may share its host with other services. */
function isBelow(url: URL, base: string): boolean {
  const own = URL.parse(base);
  if (!own || own.port !== url.port || hostOf(own) !== hostOf(url)) return false;
  return `${url.pathname}/`.startsWith(own.pathname.replace(/\/?$/, '/'));
}

function hostOf({ hostname }: URL): string {
  const name = hostname.replace(/\.$/, '');
  return LOOPBACK.test(name) ? 'localhost' : name;
}

function signatureOf(env: Env, count: string): string {
  return createHmac('sha256', env.WEIR_ENCRYPTION_KEY ?? '')
    .update(`${HOPS_HEADER} ${count}`)
    .digest('hex')
    .slice(0, 32);
}
