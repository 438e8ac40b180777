import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hopsOf, whyTooManyHops, withHops } from '../../src/egress/hops.ts';
import type { Env } from '../../src/env.ts';

const envOf = (variables = {}) => ({ WEIR_ENCRYPTION_KEY: 'a-key', ...variables }) as unknown as Env;

/** The count that arrives when an execution with two hops calls `url`, and its workflow sets the header itself. */
function hopsAt(url: string, WEIR_PUBLIC_URL?: string, origin?: string) {
  const env = envOf({ WEIR_PUBLIC_URL });
  const sent = withHops(env, { hops: 2, origin }, new URL(url), new Headers({ 'weir-hops': '0' }));
  return sent.has('weir-hops') ? hopsOf(env, sent) : 'no header';
}

test.each([
  ['https://weir.example.com/webhook/a', 'https://weir.example.com/'],
  ['http://WEIR.example.com./webhook/a', 'https://weir.example.com'],
  ['https://example.com/weir/webhook/a', 'https://example.com/weir'],
  ['https://weir.example.workers.dev/a', 'https://weir.example.com', 'https://weir.example.workers.dev'],
  ['https://weir.example.com/a', undefined, 'https://weir.example.com'],
  ...['localhost', 'weir.localhost', '127.1', '2130706433', '[::1]', '[::ffff:127.0.0.1]'].map((host) => [
    `http://${host}:8787/a`,
    'http://127.0.0.1:8787',
  ]),
])('%s is an own address of %s', (url, publicUrl, origin = undefined) => {
  expect(hopsAt(url as string, publicUrl, origin)).toBe(3);
});

test.each([
  ['http://127.0.0.1:8788/', 'http://127.0.0.1:8787'],
  ['https://api.weir.example.com/', 'https://weir.example.com'],
  ['https://localhost.example.com/', 'https://localhost'],
  ['https://example.com/weirdo', 'https://example.com/weir'],
  ['https://example.com/', undefined],
])('%s is a third party to %s', (url, publicUrl) => {
  expect(hopsAt(url, publicUrl)).toBe('no header');
});

test('a count that this instance did not sign is ignored', () => {
  const origin = 'https://weir.example.com';
  const signed = withHops(envOf(), { origin }, new URL(origin), new Headers());
  expect(hopsOf(envOf(), signed)).toBe(1);
  expect(hopsOf(envOf({ WEIR_ENCRYPTION_KEY: 'another' }), signed)).toBeUndefined();
  const raised = fc.integer({ min: 2 }).map((count) => String(signed.get('weir-hops')).replace('1', String(count)));
  fc.assert(
    fc.property(fc.oneof(raised, fc.string(), fc.double().map(String)), (forged) => {
      expect(hopsOf(envOf(), new Headers({ 'weir-hops': forged }))).toBeUndefined();
    }),
    { seed: 7 },
  );
});

test.each([
  [undefined, 8],
  ['100', 100],
  ['1', 1],
  ['0', 8],
  ['many', 8],
])('with WEIR_MAX_HOPS=%s the limit is %i', (WEIR_MAX_HOPS, limit) => {
  expect(whyTooManyHops(envOf({ WEIR_MAX_HOPS }), limit)).toBeUndefined();
  expect(whyTooManyHops(envOf({ WEIR_MAX_HOPS }), limit + 1)).toContain(`limit of ${limit} hops`);
});
