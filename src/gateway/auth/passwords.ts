import { z } from 'zod';
import { headerName } from '../../nodes/webhook/credentials.ts';
import { sameSecret } from '../../signatures/compare.ts';
import { decode } from '../../signatures/keys.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { AUTHORIZATION_IS_SECRET, authorization } from './authorization.ts';
import { parseCredential } from './credential-data.ts';
import { ACCEPTED, type Guard, NO_SECRETS, refused } from './decision.ts';

const CHALLENGE = 'Basic realm="Webhook"';
const filled = z.string().min(1, 'it must not be empty');

export function basicGuard(data: JsonObject): Guard {
  const { user, password } = parseCredential(z.object({ user: filled, password: filled }), data);
  return {
    secrets: AUTHORIZATION_IS_SECRET,
    async inspect(request) {
      const given = decode(authorization(request, 'basic') ?? '', 'base64')?.toString();
      if (given === undefined) {
        return refused(401, 'Authorization is required.', 'Missing or malformed: the header authorization.', CHALLENGE);
      }
      if (sameSecret(given, `${user}:${password}`)) return ACCEPTED;
      return refused(401, 'The user or password is wrong.', "The user or password is not the credential's.", CHALLENGE);
    },
  };
}

export function headerGuard(data: JsonObject): Guard {
  const { name, value } = parseCredential(z.object({ name: headerName, value: z.string().trim().pipe(filled) }), data);
  return {
    secrets: { ...NO_SECRETS, headers: [name] },
    async inspect({ headers }) {
      const given = headers.get(name);
      if (given !== null && sameSecret(given, value)) return ACCEPTED;
      const cause =
        given === null ? `Missing: the header ${name}.` : `The header ${name} is not the credential's value.`;
      return refused(403, 'The authorization header is missing or wrong.', cause);
    },
  };
}
