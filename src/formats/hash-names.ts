// OpenSSL's several names for each hash, as Node lists them.

const withRsa = (hash: string, name = hash): [string, string[]] => [
  hash,
  [`RSA-${name.toUpperCase()}`, `${hash}WithRSAEncryption`],
];

const OTHER_NAMES: [hash: string, names: string[]][] = [
  ...['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'].map((hash) => withRsa(hash)),
  ...['sha512-224', 'sha512-256'].map((hash) => withRsa(hash, hash.replace('-', '/'))),
  ...['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'].map((hash): [string, string[]] => [
    hash,
    [`RSA-${hash.toUpperCase()}`, `id-rsassa-pkcs1-v1_5-with-${hash}`],
  ]),
  ['md5', ['ssl3-md5']],
  ['sha1', ['RSA-SHA1-2', 'ssl3-sha1']],
  ['ripemd160', ['RSA-RIPEMD160', 'ripemd', 'ripemd160WithRSA', 'rmd160']],
  ...['md5-sha1', 'blake2b512', 'blake2s256', 'shake128', 'shake256'].map((hash): [string, string[]] => [hash, []]),
];

/** From each listed name to the hash's plain one. */
export const HASH_NAMES: ReadonlyMap<string, string> = new Map(
  OTHER_NAMES.flatMap(([hash, names]) => [hash, ...names].map((name) => [name, hash] as const)),
);

const IN_LOWER_CASE = new Map([...HASH_NAMES].map(([name, hash]) => [name.toLowerCase(), hash]));

/** Also reads the spellings that OpenSSL takes without listing them, such as `SHA-256` and `RIPEMD-160`. */
export function hashNamed(name: string): string | undefined {
  const plain = name.toLowerCase().replace(/^(sha|shake|ripemd|blake2[bs])(?:2?-)/, '$1');
  return IN_LOWER_CASE.get(plain) ?? IN_LOWER_CASE.get(plain.replace('/', '-'));
}
