import { Buffer } from 'node:buffer';
import type { Credential, Services } from '../../services.ts';
import type { Body } from '../body.ts';
import type { Fields } from '../query.ts';

/** What a credential adds to a request. It replaces fields of the same name. */
export interface Signature {
  headers?: Fields;
  query?: Fields;
  body?: Fields;
}

export interface Unsigned {
  services: Services;
  credential: Credential;
  method: string;
  /** With the whole query. */
  url: URL;
  headers?: Headers;
  body?: Body;
  /** On the second attempt: the signature that was sent, and the headers of the response that rejected it. */
  rejected?: { signature: Signature; headers: Headers };
}

export interface Signer {
  sign(request: Unsigned): Signature | Promise<Signature>;
  /** The status on which the request is signed anew and sent once more. */
  signAgainOn?(credential: Credential): number;
}

/** A signer that needs nothing but the credential's fields. `field` reads one as text. */
export function fromFields(sign: (field: (name: string) => string) => Signature): Signer {
  return { sign: ({ credential }) => sign((name) => String(credential.data[name] ?? '')) };
}

export function basic(user: string, password: string): Signature {
  return { headers: { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` } };
}

export function bearer(token: string): Signature {
  return { headers: { authorization: `Bearer ${token}` } };
}
