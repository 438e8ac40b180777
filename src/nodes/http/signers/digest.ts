import { createHash, randomBytes } from 'node:crypto';
import { NodeError } from '../../../workflow/errors.ts';
import type { Signer } from './signer.ts';

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
]);
const PARAMETER = /([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))/g;
/** Each nonce is used once, so the count is always 1. */
const NONCE_COUNT = '00000001';

/** RFC 7616. The first request goes unsigned, to get the server's challenge. */
export const digest: Signer = {
  signAgainOn: () => 401,
  sign({ credential, method, url, rejected }) {
    if (!rejected) return {};
    const { realm = '', nonce = '', opaque, qop, algorithm = 'MD5' } = challengeOf(rejected.headers, url.host);
    const hash = (...parts: string[]): string =>
      createHash(hashOf(algorithm) as string)
        .update(parts.join(':'))
        .digest('hex');
    const username = String(credential.data.user ?? '');
    const uri = url.pathname + url.search;
    const cnonce = randomBytes(16).toString('hex');
    const identity = hash(username, realm, String(credential.data.password ?? ''));
    const secret = /-sess$/i.test(algorithm) ? hash(identity, nonce, cnonce) : identity;
    const response = hash(secret, nonce, ...(qop ? [NONCE_COUNT, cnonce, 'auth'] : []), hash(method, uri));
    const quoted = Object.entries({ username, realm, nonce, uri, response, opaque, cnonce: qop && cnonce }).flatMap(
      ([name, value]) => (value === undefined ? [] : `${name}="${value.replace(/["\\]/g, '\\$&')}"`),
    );
    const bare = [`algorithm=${algorithm}`, ...(qop ? ['qop=auth', `nc=${NONCE_COUNT}`] : [])];
    return { headers: { authorization: `Digest ${[...quoted, ...bare].join(', ')}` } };
  },
};

function hashOf(algorithm: string): string | undefined {
  return HASHES.get(algorithm.toUpperCase().replace(/-SESS$/, ''));
}

function challengeOf(headers: Headers, host: string): Partial<Record<string, string>> {
  const offers = (headers.get('www-authenticate') ?? '').split(/(?:^|,)\s*Digest\s/i).slice(1);
  for (const offer of offers) {
    const parameters = Array.from(offer.matchAll(PARAMETER), ([, name = '', quoted, bare]) => [
      name.toLowerCase(),
      quoted?.replace(/\\(.)/g, '$1') ?? bare,
    ]);
    // The first of each name counts, since a challenge of another scheme may follow.
    const challenge: Partial<Record<string, string>> = Object.fromEntries(parameters.reverse());
    const { algorithm = 'MD5', qop = 'auth' } = challenge;
    if (hashOf(algorithm) && qop.split(/\s*,\s*/).includes('auth')) return challenge;
  }
  throw new NodeError(`${host} answered 401 without a Digest challenge that Weir can meet.`, {
    httpCode: '401',
    description: 'Weir supports MD5 and SHA-256, with the quality of protection "auth" or none.',
  });
}
