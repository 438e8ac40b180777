// Makes QuickJS's built-in objects answer as V8's do.
import { callHost, library } from './bridge.ts';
import { defineHidden, defineLazy } from './define.ts';
import { keepLongIntegersInJson } from './exact-json.ts';

keepLongIntegersInJson();

defineLazy(globalThis, 'Intl', () => library('intl').bridgedIntl);
for (const name of ['DateTime', 'Duration', 'Interval'] as const) {
  defineLazy(globalThis, name, () => library('luxon')[name]);
}

for (const [prototype, methods] of [
  [Number.prototype, ['toLocaleString']],
  [BigInt.prototype, ['toLocaleString']],
  [Date.prototype, ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString']],
  [String.prototype, ['toLocaleLowerCase', 'toLocaleUpperCase']],
] as const) {
  for (const method of methods) {
    defineHidden(prototype, {
      [method](locales: unknown, options: unknown) {
        return library('intl').toLocale(method, this, locales, options);
      },
    });
  }
}

defineHidden(String.prototype, {
  localeCompare(other: unknown, locales: unknown, options: unknown) {
    return library('intl').compare(String(this), String(other), locales, options);
  },
});

// QuickJS's own does not pass the locale on.
for (const prototype of [Array.prototype, Object.getPrototypeOf(Uint8Array.prototype)]) {
  defineHidden(prototype, {
    toLocaleString(this: (number | null)[], locales?: string, options?: Intl.NumberFormatOptions) {
      return Array.from(this, (entry) => entry?.toLocaleString(locales, options)).join();
    },
  });
}

defineHidden(BigInt.prototype, {
  toJSON() {
    return String(this);
  },
});

// Every use starts from the same memory, so the built-in generator would repeat itself. This one is xorshift128.
let seed: [number, number, number, number] | undefined;

function randomWord(): number {
  seed ??= callHost<NonNullable<typeof seed>>('randomSeed');
  const [oldest, second, third, newest] = seed;
  const mixed = oldest ^ (oldest << 11);
  seed = [second, third, newest, newest ^ (newest >>> 19) ^ mixed ^ (mixed >>> 8)];
  return seed[3];
}

defineHidden(Math, { random: () => ((randomWord() >>> 5) * 2 ** 26 + (randomWord() >>> 6)) / 2 ** 53 });

// Engines agree on ISO dates alone, so the host reads any other text.
const NativeDate = Date;
const ISO_INSTANT = /^\d{4}-\d\d-[0-2]\dT\d\d:\d\d:\d\d(\.\d{3})?Z$/;
const parseDate = (text: string): number =>
  ISO_INSTANT.test(text) ? parseIso(text) : (callHost<number | null>('parseDate', text) ?? Number.NaN);
const parseIso = NativeDate.parse;
const BridgedDate: DateConstructor = new Proxy(NativeDate, {
  apply: () => new NativeDate().toString(),
  construct: (target, values, newTarget) =>
    Reflect.construct(
      target,
      values.length === 1 && typeof values[0] === 'string' ? [parseDate(values[0])] : values,
      newTarget === BridgedDate ? target : newTarget,
    ),
});
defineHidden(NativeDate, { parse: (text: unknown) => parseDate(String(text)) });
defineHidden(NativeDate.prototype, { constructor: BridgedDate });
defineHidden(globalThis, { Date: BridgedDate });

for (const method of ['toString', 'toTimeString'] as const) {
  const native = NativeDate.prototype[method];
  defineHidden(NativeDate.prototype, {
    [method](this: Date) {
      return native.call(this).replace(/GMT\+0000$/, '$& (Coordinated Universal Time)');
    },
  });
}
