import { createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { tidyPem } from '../../formats/pem.ts';
import { keyBytes } from '../../signatures/keys.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { AUTHORIZATION_IS_SECRET, authorization } from './authorization.ts';
import { parseCredential } from './credential-data.ts';
import { type Guard, refused } from './decision.ts';
import { tokenFault } from './jwt-fault.ts';

const jwtCredential = z.object({
  secret: z.string().default(''),
  publicKey: z.string().default(''),
  algorithm: z
    .string()
    .regex(/^[HREP]S(?:256|384|512)$/, 'it must be an algorithm that signs, such as HS256')
    .default('HS256'),
});

export function jwtGuard(data: JsonObject): Guard {
  const { secret, publicKey, algorithm } = parseCredential(jwtCredential, data);
  // As a frozen JWK, jose imports the key once and keeps it.
  const key = Object.freeze(readKey(algorithm.startsWith('HS') ? { secret } : { publicKey }).export({ format: 'jwk' }));
  return {
    secrets: AUTHORIZATION_IS_SECRET,
    async inspect(request) {
      const token = authorization(request);
      if (!token)
        return refused(401, 'A token is required.', 'Missing or malformed: the header authorization.', 'Bearer');
      const { jwtVerify } = await import('jose');
      try {
        const { payload } = await jwtVerify<JsonObject>(token, key, { algorithms: [algorithm] });
        return { outcome: 'accepted', fields: { jwtPayload: payload } };
      } catch (error) {
        return refused(403, 'The token is not valid.', tokenFault(error));
      }
    },
  };
}

function readKey(source: { secret: string } | { publicKey: string }): KeyObject {
  try {
    if ('secret' in source) return createSecretKey(keyBytes(source.secret, 'utf8'));
    return createPublicKey(tidyPem(source.publicKey, 'PUBLIC KEY'));
  } catch {
    throw new Error(`The node's credential needs ${'secret' in source ? 'a "secret"' : 'a "publicKey" in PEM'}.`);
  }
}
