import { createHmac, generateKeyPairSync, verify } from 'node:crypto';
import { expect, test } from 'vitest';
import { credential, node, outputOf, publish, webhook, workflow } from '../../support/e2e.ts';

const PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
} as const;

const runNodes = async (...nodes) => (await publish(workflow([webhook(), ...nodes]))).run();

test.each(['symmetric', 'asymmetric'])('%s encryption is undone by decryption', async (mode) => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024, ...PEM });
  const data = {
    encryptionPassphrase: 'a passphrase',
    encryptionPublicKey: publicKey,
    encryptionPrivateKey: privateKey,
  };
  const credentials = await credential('crypto', data);
  const execution = await runNodes(
    node('Encrypt', 'crypto', 2, { action: 'encrypt', mode, value: 'héllo' }, { credentials }),
    node('Decrypt', 'crypto', 2, { action: 'decrypt', mode, value: '={{ $json.data }}' }, { credentials }),
  );
  expect(outputOf(execution, 'Encrypt')).toMatchObject([{ data: expect.stringMatching(/^[\w+/=]{60,}$/) }]);
  expect(outputOf(execution, 'Decrypt')).toMatchObject([{ data: 'héllo' }]);
});

test('an RSA signature with a hash that workerd lacks verifies elsewhere', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024, ...PEM });
  const parameters = { action: 'sign', algorithm: 'RSA-SHA3-256', value: 'héllo', privateKey };
  const [{ data }] = outputOf(await runNodes(node('Sign', 'crypto', 1, parameters)), 'Sign');
  expect(verify('sha3-256', Buffer.from('héllo'), publicKey, Buffer.from(data, 'hex'))).toBe(true);
});

test('a token signed with an EC key verifies elsewhere, and says when it was made', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256', ...PEM });
  const credentials = await credential('jwtAuth', { keyType: 'pemKey', privateKey, algorithm: 'ES256' });
  const before = Math.floor(Date.now() / 1000);
  const execution = await runNodes(node('Sign', 'jwt', 1, { claims: { subject: 'a' } }, { credentials }));
  const [header, payload, signature] = outputOf(execution, 'Sign')[0].token.split('.');
  const key = { key: publicKey, dsaEncoding: 'ieee-p1363' } as const;
  expect(verify('sha256', Buffer.from(`${header}.${payload}`), key, Buffer.from(signature, 'base64url'))).toBe(true);
  const claims = JSON.parse(Buffer.from(payload, 'base64url').toString());
  expect(claims.subject).toBe('a');
  expect(claims.iat).toBeGreaterThanOrEqual(before);
});

test.each(['SHA1', 'SHA3-256'])('a one-time password with %s follows RFC 6238', async (algorithm) => {
  const credentials = await credential('totpApi', { secret: 'gezd gnbv gy3t qojq', label: 'Example:sales' });
  // With a period this long, the counter is 1 from 2017 to 2065.
  const options = { algorithm, digits: 8, period: 1_500_000_000 };
  const execution = await runNodes(node('Code', 'totp', 1, { options }, { credentials }));
  const mac = createHmac(algorithm, '1234567890').update(Buffer.from('0000000000000001', 'hex')).digest();
  const token = String((mac.readUInt32BE(mac.at(-1) & 15) & 0x7fffffff) % 1e8).padStart(8, '0');
  expect(outputOf(execution, 'Code')).toEqual([{ token, secondsRemaining: expect.any(Number) }]);
});

test('random text has the length and the alphabet that were asked for', async () => {
  const make = (encodingType) =>
    node(encodingType, 'crypto', 2, {
      action: 'generate',
      encodingType,
      stringLength: 141,
      dataPropertyName: encodingType,
    });
  const [made] = outputOf(await runNodes(make('hex'), make('base64'), make('ascii')), 'ascii');
  expect(made).toMatchObject({
    hex: expect.stringMatching(/^[\da-f]{141}$/),
    base64: expect.stringMatching(/^[a-z\d]{141}$/i),
    ascii: expect.stringMatching(/^[!-~]{141}$/),
  });
});

test('an algorithm that Workers lack is refused at publishing', async () => {
  const sign = node('Sign', 'crypto', 1, { action: 'sign', algorithm: 'RSA-SM3', value: 'a', privateKey: 'k' });
  await expect(publish(workflow([webhook(), sign]))).rejects.toThrow(/RSA-SM3/);
});
