import { createHash, createHmac, generateKeyPairSync, getHashes, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { HASH_NAMES } from '../../src/formats/hash-names.ts';
import { SIGNING_HASHES, signText } from '../../src/nodes/formats/crypto/sign.ts';
import { code, runNode } from '../support/engine.ts';

const text = 'Grüße '.repeat(50);

async function inCode(source: string) {
  const { output, error } = await runNode(code('Code', source), [{ text }]);
  expect(error).toBeUndefined();
  return output[0];
}

test("code has Node's hashes, under each of their names, with Node's result", async () => {
  const listed = [...HASH_NAMES.keys()];
  const names = [
    ...listed,
    'SHA3-256',
    'SHA-256',
    'sha2-512/256',
    'RIPEMD-160',
    'SHA-512/224',
    'SHAKE-128',
    'KECCAK-256',
  ];
  const { found, hashes, macs } = await inCode(`
    const { createHash, createHmac, getHashes } = require('crypto');
    const names = ${JSON.stringify(names)};
    const hex = (hash) => hash.update($json.text).update('!').digest('hex');
    return {
      found: getHashes(),
      hashes: names.map((name) => hex(createHash(name, /shake/i.test(name) ? { outputLength: 40 } : {}).copy())),
      macs: names.filter((name) => !/shake/i.test(name)).map((name) => hex(createHmac(name, $json.text))),
    };`);
  const hex = (hash) => hash.update(`${text}!`).digest('hex');
  expect(getHashes()).toEqual(expect.arrayContaining(found));
  expect(found).toEqual(expect.arrayContaining(['sha256', 'sha3-224', 'ripemd160', 'blake2b512', 'shake256']));
  expect(hashes).toEqual(names.map((name) => hex(createHash(name, /shake/i.test(name) ? { outputLength: 40 } : {}))));
  expect(macs).toEqual(names.filter((name) => !/shake/i.test(name)).map((name) => hex(createHmac(name, text))));
});

test("the Crypto node's RSA signatures are Node's, for every hash", async () => {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  for (const [name, hash] of SIGNING_HASHES) {
    expect(await signText(hash, text, privateKey), name).toEqual(sign(name, Buffer.from(text), privateKey));
  }
});

test('a SHA-3 signature with a key that is not RSA is refused', async () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  await expect(signText('sha3-256', text, privateKey)).rejects.toThrow('needs an RSA key');
});
