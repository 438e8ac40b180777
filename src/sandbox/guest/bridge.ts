// The first code that runs inside QuickJS: host calls, and the loader of the other libraries.
import { FATAL_ERROR, type GuestSettings, type Thrown } from '../protocol.ts';

interface Libraries {
  globals: typeof import('./globals.ts');
  v8: typeof import('./v8/index.ts');
  variables: typeof import('./variables.ts');
  expressions: typeof import('./expressions.ts');
  methods: typeof import('./methods/index.ts');
  luxon: typeof import('./luxon.ts');
  intl: typeof import('./intl.ts');
  jmespath: typeof import('./jmespath.ts');
  code: typeof import('./code/index.ts');
  buffer: typeof import('./node/buffer.ts');
  crypto: typeof import('./node/crypto.ts');
  web: typeof import('./node/web.ts');
  markdown: typeof import('./markdown.ts');
  sql: typeof import('./sql.ts');
  transliteration: typeof import('./transliteration.ts');
}

export type LibraryName = keyof Libraries;

type Exports = Record<string, (argument: unknown) => string | undefined>;

declare const natives: {
  ask(request: string, ...buffers: ArrayBufferLike[]): string | ArrayBuffer;
  compile(source: string): unknown;
  compileLibrary(name: string): (module: object, require: (name: LibraryName) => unknown) => void;
  progress: ArrayBuffer;
};

const { parse, stringify } = JSON;

/** For the libraries' own use. The global functions treat long integers specially. */
export const nativeJson = { parse, stringify };

const loaded = new Map<string, unknown>();

/** Set as each use begins. A library loads once for many uses, so it must not read this, or call the host, as it loads. */
export const setting: GuestSettings = { timezone: 'UTC', now: 0 };

/** Fails the node, where any other error only makes an expression give `undefined`. */
export class ExpressionError extends Error {
  override name = FATAL_ERROR;
}

export function errorOf({ name, message, ...details }: Thrown): Error {
  const Kind = { TypeError, RangeError, SyntaxError, [FATAL_ERROR]: ExpressionError }[name] ?? Error;
  return Object.assign(new Kind(message), details);
}

/** Calls one of the host's functions. An argument or the result is JSON, `undefined` or a Uint8Array. */
export function callHost<Result>(name: string, ...values: unknown[]): Result {
  const buffers: ArrayBufferLike[] = [];
  let kinds = '';
  const sent = values.map((value) => {
    const isBytes = value instanceof Uint8Array;
    kinds += isBytes ? 'b' : value === undefined ? 'u' : 'j';
    if (!isBytes) return value;
    buffers.push(value.length === value.buffer.byteLength ? value.buffer : new Uint8Array(value).buffer);
    return null;
  });
  const answer = natives.ask(stringify([name, kinds, ...sent]), ...buffers);
  if (typeof answer !== 'string') return new Uint8Array(answer) as Result;
  const { value, error, holdsLongNumbers } = parse(answer) as {
    value: Result;
    error?: Thrown;
    holdsLongNumbers?: true;
  };
  if (holdsLongNumbers) setting.holdsLongNumbers = true;
  if (error) throw errorOf(error);
  return value;
}

export function library<Name extends LibraryName>(name: Name): Libraries[Name] {
  if (!loaded.has(name)) {
    const holder = { exports: {} };
    natives.compileLibrary(name)(holder, library);
    loaded.set(name, holder.exports);
  }
  return loaded.get(name) as Libraries[Name];
}

/** Runs a user's text as a script, in a file that stack traces call `user`. */
export function compile<Result>(source: string): Result {
  return natives.compile(source) as Result;
}

/** One number that the host can still read after it has cut a call short. */
export function progressCell(): Int32Array {
  return new Int32Array(natives.progress);
}

export function enter(request: string): string {
  const [name, exported, argument] = parse(request) as [LibraryName, string, unknown];
  return (library(name) as unknown as Exports)[exported]?.(argument) ?? '';
}

loaded.set('bridge', {
  setting,
  nativeJson,
  ExpressionError,
  errorOf,
  callHost,
  library,
  compile,
  progressCell,
  preload(names: LibraryName[]) {
    for (const name of names) library(name);
  },
});
