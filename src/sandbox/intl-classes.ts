/** The parts of `Intl` that the host implements, since QuickJS has none. */
export const INTL_CLASSES = {
  Collator: ['resolvedOptions', 'compare'],
  DateTimeFormat: ['resolvedOptions', 'format', 'formatToParts', 'formatRange', 'formatRangeToParts'],
  DisplayNames: ['resolvedOptions', 'of'],
  ListFormat: ['resolvedOptions', 'format', 'formatToParts'],
  NumberFormat: ['resolvedOptions', 'format', 'formatToParts', 'formatRange', 'formatRangeToParts'],
  PluralRules: ['resolvedOptions', 'select', 'selectRange'],
  RelativeTimeFormat: ['resolvedOptions', 'format', 'formatToParts'],
  Segmenter: ['resolvedOptions', 'segment'],
} as const;

export type IntlClass = keyof typeof INTL_CLASSES;

/** Numbers are sent as text, so that NaN and -0 survive JSON. */
export type IntlArgument = [type: 'number' | 'bigint' | 'date' | 'json', value?: unknown];
