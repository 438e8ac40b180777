import { INTL_CLASSES, type IntlArgument } from '../intl-classes.ts';
import { callHost } from './bridge.ts';
import { defineHidden } from './define.ts';

function argumentOf(value: unknown): IntlArgument {
  if (value instanceof Date) return ['date', String(value.getTime())];
  if (typeof value === 'number') return ['number', Object.is(value, -0) ? '-0' : String(value)];
  if (typeof value === 'bigint') return ['bigint', String(value)];
  return value === undefined ? ['json'] : ['json', value instanceof Set ? [...value] : value];
}

export function toLocale(method: string, receiver: unknown, locales: unknown, options: unknown): string {
  return callHost('toLocale', method, argumentOf(receiver), locales, options);
}

export function compare(left: string, right: string, locales: unknown, options: unknown): number {
  return callHost('intl', 'Collator', locales, options, 'compare', [argumentOf(left), argumentOf(right)]);
}

function classOf(kind: string, methods: readonly string[]): unknown {
  // Some of these may be called without `new`, and `format` and `compare` are passed around unbound.
  function Formatter(locales: unknown, options: unknown): object {
    const ask = (method: string, values: unknown[]): unknown =>
      callHost('intl', kind, locales, options, method, values.slice(0, 2).map(argumentOf));
    // A bad locale or option is refused here, not at first use.
    ask('resolvedOptions', []);
    const formatter: object = Object.create(Formatter.prototype);
    for (const method of methods) defineHidden(formatter, { [method]: (...values: unknown[]) => ask(method, values) });
    return formatter;
  }
  Formatter.supportedLocalesOf = (locales: unknown): string[] => callHost('supportedLocales', locales);
  return Formatter;
}

class Locale {
  readonly #tag: string;
  readonly #week: unknown;

  constructor(name: unknown, options: unknown) {
    const { tag, week, ...fields } = callHost<{ tag: string; week: unknown }>('describeLocale', String(name), options);
    this.#tag = tag;
    this.#week = week;
    defineHidden(this, fields);
  }

  maximize(): Locale {
    return new Locale(callHost('likelyLocale', this.#tag, true), undefined);
  }

  minimize(): Locale {
    return new Locale(callHost('likelyLocale', this.#tag, false), undefined);
  }

  getWeekInfo(): unknown {
    return this.#week;
  }

  toString(): string {
    return this.#tag;
  }

  toJSON(): string {
    return this.#tag;
  }
}

export const bridgedIntl: object = {
  ...Object.fromEntries(Object.entries(INTL_CLASSES).map(([kind, methods]) => [kind, classOf(kind, methods)])),
  Locale,
  getCanonicalLocales: (locales: unknown): string[] => callHost('canonicalLocales', locales),
  supportedValuesOf: (key: unknown): string[] => callHost('supportedValues', key),
};
