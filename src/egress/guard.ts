import ipaddr from 'ipaddr.js';
import { EgressRefused } from './errors.ts';

export interface EgressPolicy {
  /** Allows plain HTTP, and loopback and private addresses. Link-local ones, where clouds keep secrets, stay closed. */
  allowPrivateNetwork: boolean;
}

const PRIVATE_RANGES = new Set(['loopback', 'private', 'uniqueLocal', 'carrierGradeNat']);
const PRIVATE_NAME = /^[^.]*$|\.(?:localhost|localdomain|local|internal|home\.arpa)$/;
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');

/** The variable is set only when Weir runs locally. */
export function policyOf(env: { [variable: `WEIR_${string}`]: string | undefined }): EgressPolicy {
  return { allowPrivateNetwork: env.WEIR_ALLOW_PRIVATE_NETWORK === 'true' };
}

/** Throws `EgressRefused` unless Weir may call the URL. No message repeats the URL, since it may hold a secret. */
export function checkUrl(target: string | URL, policy: EgressPolicy): URL {
  const url = parseHttpUrl(target);
  if (url.username || url.password) {
    throw new EgressRefused(`The URL for ${url.host} holds a user name or password.`, {
      description: 'Put them in a Basic Auth credential.',
    });
  }
  checkHostname(url.hostname, policy);
  if (url.protocol === 'http:' && !policy.allowPrivateNetwork) {
    throw new EgressRefused(`The URL for ${url.host} is plain HTTP, which only a local start may call.`, {
      description: 'Use https://.',
    });
  }
  return url;
}

/** The same check for a host that is reached without HTTP. Gives the spelling that was checked: connect to that one. */
export function checkHost(host: string, policy: EgressPolicy): string {
  const bare = host.trim();
  const url = URL.parse(`https://${ipaddr.IPv6.isValid(bare) ? `[${bare}]` : bare}`);
  if (!url || url.href !== `https://${url.hostname}/`) {
    throw new EgressRefused('The host is not valid.', { description: 'Give a name alone, such as smtp.example.com.' });
  }
  checkHostname(url.hostname, policy);
  return withoutBrackets(url.hostname);
}

export function parseHttpUrl(target: string | URL): URL {
  const url = typeof target === 'string' ? URL.parse(target) : target;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new EgressRefused(target === '' ? 'The URL is empty.' : 'The URL is not valid.', {
    description: 'It must start with https:// or http://, followed by a host.',
  });
}

// The URL parser has already turned 0x7f.1, 2130706433, full-width digits and the like into one spelling.
// A public name that resolves to a private address is stopped by the flag `global_fetch_strictly_public`.
function checkHostname(hostname: string, { allowPrivateNetwork }: EgressPolicy): void {
  const range = rangeOf(withoutBrackets(hostname).replace(/\.+$/, ''));
  if (range === 'unicast' || (allowPrivateNetwork && PRIVATE_RANGES.has(range))) return;
  const kind = range.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new EgressRefused(`${hostname} is not a public address (${kind}), so Weir does not call it.`, {
    description: 'Give the service a public name, for example with a Cloudflare Tunnel.',
  });
}

function rangeOf(host: string): string {
  if (!/:|^[\d.]+$/.test(host)) return PRIVATE_NAME.test(host) ? 'private' : 'unicast';
  if (!ipaddr.isValid(host)) return 'reserved';
  const address = ipaddr.process(host);
  const range = address.range();
  return range === 'unicast' && address instanceof ipaddr.IPv6 && !address.match(GLOBAL_IPV6) ? 'reserved' : range;
}

function withoutBrackets(hostname: string): string {
  return hostname.startsWith('[') ? hostname.slice(1, -1) : hostname;
}
