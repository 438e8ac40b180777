import { createHash, randomBytes } from 'node:crypto';
import { webhookToken } from '../../nodes/webhook/credentials.ts';
import { sameSecret } from '../../signatures/compare.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { AUTHORIZATION_IS_SECRET, authorization } from './authorization.ts';
import { parseCredential } from './credential-data.ts';
import { ACCEPTED, type Guard, refused } from './decision.ts';

export function generateToken(): { token: string; hash: string } {
  const token = `weir_hook_${randomBytes(32).toString('base64url')}`;
  return { token, hash: hashToken(token) };
}

export function tokenGuard(data: JsonObject): Guard {
  const { hash, previous } = parseCredential(webhookToken, data);
  const isValid = (token: string): boolean => {
    const given = hashToken(token);
    if (sameSecret(given, hash)) return true;
    return previous !== undefined && Date.now() < Date.parse(previous.expiresAt) && sameSecret(given, previous.hash);
  };
  return {
    secrets: { ...AUTHORIZATION_IS_SECRET, query: ['token'] },
    async inspect(request) {
      const places = [authorization(request, 'bearer'), new URL(request.url).searchParams.get('token')];
      const tokens = places.filter((token) => typeof token === 'string');
      if (tokens.some(isValid)) return ACCEPTED;
      const cause = tokens.length > 0 ? 'The token is wrong, or was rotated.' : 'Missing: a bearer token or ?token=.';
      return refused(401, 'The token is missing or wrong.', cause, 'Bearer');
    },
  };
}

/** A token is 256 random bits, so a fast hash without salt is enough. */
function hashToken(token: string): string {
  return `sha256:${createHash('sha256').update(token).digest('hex')}`;
}
