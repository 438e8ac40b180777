import { IANAZone } from 'luxon';
import { getOwn } from '../../workflow/json.ts';
import { INTL_CLASSES, type IntlArgument, type IntlClass } from '../intl-classes.ts';
import { chooseLocale, DEFAULT_LOCALE } from './locales.ts';
import type { HostCallInfo, HostFunctions } from './types.ts';

type Callable = Record<string, (...values: unknown[]) => unknown>;

const CACHED_FORMATTERS = 200;
const LOCALE_FIELDS = ['baseName', 'language', 'script', 'region', 'calendar', 'numberingSystem', 'hourCycle'] as const;
const FORMAT_METHODS = ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString'];
const CASE_METHODS = ['toLocaleLowerCase', 'toLocaleUpperCase'];

// Making a formatter costs a hundred times as much as using one.
const formatters = new Map<string, Callable>();
const zoneNames = new Map<string, string>();

function localeFor(call: HostCallInfo, kind: IntlClass, wanted: unknown): string {
  const { locale, warning } = chooseLocale(kind, wanted);
  if (warning) call.warn(warning);
  return locale;
}

function formatterOf(kind: IntlClass, locale: string, options: object | undefined): Callable {
  const key = JSON.stringify([kind, locale, options]);
  let formatter = formatters.get(key);
  if (!formatter) {
    const Formatter = Intl[kind] as unknown as new (locales: unknown, options: unknown) => Callable;
    formatter = new Formatter(locale, { timeZone: 'UTC', ...options });
    if (formatters.size >= CACHED_FORMATTERS) formatters.clear();
    formatters.set(key, formatter);
  }
  return formatter;
}

function revive([type, value]: IntlArgument): unknown {
  if (type === 'number') return Number(value);
  if (type === 'bigint') return BigInt(String(value));
  return type === 'date' ? new Date(Number(value)) : value;
}

/** Node, and so n8n, has a narrow space before AM and PM in the parts of an English time. workerd has a plain one. */
function withNarrowSpace(parts: Intl.DateTimeFormatPart[]): Intl.DateTimeFormatPart[] {
  const isBeforePeriod = (index: number): boolean => /^[ap]\.?m\.?$/i.test(parts[index + 1]?.value ?? '');
  return parts.map((part, index) =>
    part.value === ' ' && isBeforePeriod(index) ? { ...part, value: '\u202f' } : part,
  );
}

export const intlFunctions: HostFunctions = {
  intl(kind: IntlClass, locales: unknown, options: object | undefined, method: string, values: IntlArgument[]) {
    const methods: readonly string[] = getOwn(INTL_CLASSES, kind) ?? [];
    if (!methods.includes(method)) throw new TypeError(`Intl.${kind} has no method ${method}.`);
    const locale = localeFor(this, kind, locales);
    const result = formatterOf(kind, locale, options)[method]?.(...values.map(revive));
    // Each segment repeats the whole text, which the guest has.
    if (method === 'segment') return Array.from(result as Intl.Segments, (part) => ({ ...part, input: undefined }));
    const isEnglish = locale.startsWith('en');
    const areDateParts = kind === 'DateTimeFormat' && method === 'formatToParts';
    return areDateParts && isEnglish ? withNarrowSpace(result as Intl.DateTimeFormatPart[]) : result;
  },
  toLocale(method: string, receiver: IntlArgument, locales: unknown, options: object | undefined) {
    const value = revive(receiver) as Callable;
    // The rules of case are built in for every language.
    if (CASE_METHODS.includes(method)) return value[method]?.(locales ?? DEFAULT_LOCALE);
    if (!FORMAT_METHODS.includes(method)) throw new TypeError(`${method} is not a function`);
    const locale = localeFor(this, value instanceof Date ? 'DateTimeFormat' : 'NumberFormat', locales);
    return value[method]?.(locale, { timeZone: 'UTC', ...options });
  },
  describeLocale(tag: string, options: Intl.LocaleOptions | undefined) {
    const locale: Intl.Locale & { weekInfo?: unknown } = new Intl.Locale(tag, options);
    return {
      ...Object.fromEntries(LOCALE_FIELDS.map((field) => [field, locale[field]])),
      tag: locale.toString(),
      week: locale.getWeekInfo?.() ?? locale.weekInfo,
    };
  },
  likelyLocale: (tag: string, isFull: boolean) => String(new Intl.Locale(tag)[isFull ? 'maximize' : 'minimize']()),
  supportedLocales: (locales: string[]) => Intl.DateTimeFormat.supportedLocalesOf(locales),
  canonicalLocales: (locales: string[]) => Intl.getCanonicalLocales(locales),
  supportedValues: (key: 'timeZone') => Intl.supportedValuesOf(key),
  // Luxon keeps every zone that it makes, so it is given only real ones.
  zoneOffset: (zone: string, milliseconds: number) => IANAZone.create(zoneNameOf(zone)).offset(milliseconds),
  zoneName: zoneNameOf,
};

function zoneNameOf(zone: string): string {
  const key = String(zone).toLowerCase();
  let name = zoneNames.get(key);
  if (name === undefined) {
    name = new Intl.DateTimeFormat(DEFAULT_LOCALE, { timeZone: key }).resolvedOptions().timeZone;
    zoneNames.set(key, name);
  }
  return name;
}
