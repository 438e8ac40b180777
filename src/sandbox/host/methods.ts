import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { sha3_512 } from '@noble/hashes/sha3.js';
import type { HostFunctions } from './types.ts';

/** The work of the helper methods for which QuickJS has nothing built in. */
export const methodFunctions: HostFunctions = {
  textToBase64: (text: string) => Buffer.from(text).toString('base64'),
  textOfBase64: (text: string) => Buffer.from(text, 'base64').toString(),
  // workerd's own crypto has no SHA-3.
  hashOfText: (algorithm: string, text: string) =>
    algorithm === 'sha3'
      ? Buffer.from(sha3_512(Buffer.from(text))).toString('hex')
      : createHash(algorithm).update(text).digest('hex'),
  pathOfUrl: (text: string) => URL.parse(text)?.pathname,
};
