import { Buffer } from 'node:buffer';
import { createHasher } from '../../formats/hashes.ts';
import type { HostFunctions } from './types.ts';

/** The work of the helper methods for which QuickJS has nothing built in. */
export const methodFunctions: HostFunctions = {
  textToBase64: (text: string) => Buffer.from(text).toString('base64'),
  textOfBase64: (text: string) => Buffer.from(text, 'base64').toString(),
  hashOfText: (algorithm: string, text: string) =>
    Buffer.from(createHasher(algorithm).update(Buffer.from(text)).digest()).toString('hex'),
  pathOfUrl: (text: string) => URL.parse(text)?.pathname,
};
