import { Buffer } from 'node:buffer';
import { constants, createSign, type KeyObject, privateEncrypt } from 'node:crypto';
import { HASH_NAMES } from '../../../formats/hash-names.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { digest } from './digest.ts';

const BUILT_IN = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'];
const NIST_HASHES = '6086480165030402';

/** The hashes that workerd cannot sign with, and the object identifier of each. */
const IDENTIFIERS = new Map([
  ['ripemd160', '2b24030201'],
  ['sha512-224', `${NIST_HASHES}05`],
  ['sha512-256', `${NIST_HASHES}06`],
  ['sha3-224', `${NIST_HASHES}07`],
  ['sha3-256', `${NIST_HASHES}08`],
  ['sha3-384', `${NIST_HASHES}09`],
  ['sha3-512', `${NIST_HASHES}0a`],
]);

export const SIGNING_HASHES = new Map(
  [...HASH_NAMES].filter(([, hash]) => BUILT_IN.includes(hash) || IDENTIFIERS.has(hash)),
);

const DER = { octets: 0x04, null: 0x05, identifier: 0x06, sequence: 0x30 };

/** Every value here is shorter than 128 bytes, so its length is one byte. */
function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(tag, content.length), content]);
}

export async function signText(hash: string, text: string, key: KeyObject): Promise<Buffer> {
  const identifier = IDENTIFIERS.get(hash);
  if (!identifier) return createSign(hash).update(text).sign(key);
  if (key.asymmetricKeyType !== 'rsa') {
    throw new NodeError(`Signing with ${hash} needs an RSA key.`, { field: 'algorithm' });
  }
  // A PKCS #1 signature is the private key's operation on the hash and its name, as RFC 8017 says in section 9.2.
  const algorithm = der(DER.sequence, der(DER.identifier, Buffer.from(identifier, 'hex')), der(DER.null));
  const digestInfo = der(DER.sequence, algorithm, der(DER.octets, await digest(hash, text)));
  const pem = key.export({ type: 'pkcs8', format: 'pem' });
  return privateEncrypt({ key: pem, padding: constants.RSA_PKCS1_PADDING }, digestInfo);
}
