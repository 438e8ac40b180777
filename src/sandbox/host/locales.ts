// Which locales the runtime has data for. workerd has fewer than Node, and takes another in silence.
import type { IntlClass } from '../intl-classes.ts';

/** The same wherever Weir runs, whatever the machine is set to. */
export const DEFAULT_LOCALE = 'en-US';
const CACHED_CHOICES = 200;

export interface LocaleChoice {
  locale: string;
  warning?: string;
}

const choices = new Map<string, LocaleChoice>();

/** The first of the wanted locales that the runtime has, with a warning if that is not the very first. */
export function chooseLocale(kind: IntlClass, wanted: unknown): LocaleChoice {
  if (wanted === undefined || wanted === null) return { locale: DEFAULT_LOCALE };
  const key = kind + JSON.stringify(wanted);
  let choice = choices.get(key);
  if (!choice) {
    const locales = Intl.getCanonicalLocales(wanted as string[]);
    const found = locales.find((locale) => hasData(kind, locale));
    choice = { locale: found ?? DEFAULT_LOCALE };
    if (found !== locales[0]) {
      choice.warning = `This runtime has no data for the locale "${locales[0]}", so "${choice.locale}" was used. Choose another locale, or write out the names and separators.`;
    }
    if (choices.size >= CACHED_CHOICES) choices.clear();
    choices.set(key, choice);
  }
  return choice;
}

function hasData(kind: IntlClass, locale: string): boolean {
  if ((Intl[kind] as typeof Intl.Collator).supportedLocalesOf(locale).length === 0) return false;
  if (kind === 'Collator' || kind === 'PluralRules' || kind === 'Segmenter') return true;
  // workerd lists some locales of which it has only the name. Their January is ICU's placeholder.
  const months = new Intl.DateTimeFormat(locale, { month: 'long', calendar: 'gregory', numberingSystem: 'latn' });
  return !/^M\d\d$/.test(months.format(0));
}
