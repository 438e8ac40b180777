// The names that senders give to charsets, and the places in markup where they write them.
import { asBuffer } from './bytes.ts';

/** Spellings of Windows, Java, Python, MySQL and iconv, in lower case and without punctuation. */
const ALIASES: [spelling: RegExp, name: string][] = [
  [/^(?:utf8(?:mb[34]|bom|sig|n)?|(?:cp)?65001)$/, 'utf-8'],
  [/^(?:utf16|ucs2|unicode)$/, 'utf-16'],
  [/^(?:utf16|ucs2)(le|be)$/, 'utf-16$1'],
  [/^(?:utf32|ucs4)(le|be)?$/, 'utf-32$1'],
  [/^(?:cp|win|windows|ms|ansi)?(125\d|874)$/, 'windows-$1'],
  [/^(?:iso)?8859(\d+)$/, 'iso-8859-$1'],
  [/^(?:iso)?latin([1-6])$/, 'latin$1'],
  [/^(?:iso)?latin9$/, 'iso-8859-15'],
  [/^(?:(?:cp|windows|ms|ibm)?932|s(?:hift)?jis(?:win)?|windows31j)$/, 'shift_jis'],
  [/^(?:(?:cp|windows|ms)?936|gb2312|euccn)$/, 'gbk'],
  [/^(?:(?:cp|windows|ms)?949|uhc|euckr|ksc5601(?:1987)?)$/, 'euc-kr'],
  [/^(?:(?:cp|windows|ms)?950|big5(?:hkscs)?)$/, 'big5'],
  [/^(?:eucjp(?:ms|win)?|ujis|cp51932)$/, 'euc-jp'],
  [/^(?:iso2022jp(?:ms)?|jis|cp5022[01])$/, 'iso-2022-jp'],
  [/^(?:cp|ibm|dos)?866$/, 'ibm866'],
  [/^koi8([ru])$/, 'koi8-$1'],
  [/^gb18030$/, 'gb18030'],
  [/^tis620$/, 'windows-874'],
  [/^macroman$/, 'macintosh'],
  [/^maccyrillic$/, 'x-mac-cyrillic'],
  [/^(?:cp|ibm|dos)?(437|720|737|775|85[025678]|86[0-59]|1125)$/, 'cp$1'],
  [/^(?:unicode11)?utf7$/, 'utf7'],
  [/^mac(?:ce|latin2|centraleurope)$/, 'maccenteuro'],
  [/^mac(centeuro|croatian|greek|iceland|romania|turkish)$/, 'mac$1'],
];

const BEYOND_WEB = /^(?:cp\d+|utf7|mac(?!intosh).+)$/;
const MAX_LABEL_CHARACTERS = 40;
const MARKUP_HEAD_BYTES = 4096;

/** A charset's usual name, or nothing for a label that Weir does not know. */
export function charsetNamed(label: string): string | undefined {
  if (label.length > MAX_LABEL_CHARACTERS) return undefined;
  // A header that was sent twice has both values, with a comma between them.
  const bare = label.toLowerCase().replace(/,.*|["'\s;]/g, '');
  const squashed = bare.replace(/^x-|[^a-z\d]/g, '');
  const alias = ALIASES.find(([spelling]) => spelling.test(squashed));
  const name = alias ? squashed.replace(...alias) : bare;
  if (alias && (name.startsWith('utf-') || isBeyondWeb(name))) return name;
  try {
    return new TextDecoder(name).encoding;
  } catch {
    return undefined;
  }
}

/** Whether `TextDecoder` lacks the charset of this name, as it does those of DOS. */
export function isBeyondWeb(charset: string): boolean {
  return BEYOND_WEB.test(charset);
}

/** As `charsetNamed`, for the charsets that `TextDecoder` has. */
export function webCharsetNamed(label: string): string | undefined {
  const charset = charsetNamed(label);
  return charset && !isBeyondWeb(charset) ? charset : undefined;
}

/** Whether ASCII has other bytes in the charset of this name. */
export function isWide(charset: string | undefined): boolean {
  return /^utf-(?:16|32)/.test(charset ?? '');
}

export function charsetInXmlDeclaration(bytes: Uint8Array): string | undefined {
  return unlessWide(/^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)/i.exec(headOf(bytes, 200))?.[1]);
}

export function charsetInMetaTag(bytes: Uint8Array): string | undefined {
  const head = headOf(bytes, MARKUP_HEAD_BYTES);
  // A page that is quoted in JSON says nothing about the JSON.
  if (/^\s*[{[]/.test(head)) return undefined;
  const tags = head.replace(/<!--.*?(?:-->|$)/gs, '');
  return unlessWide(/<meta\s[^<>]*?charset\s*=\s*["']?\s*([\w.:-]+)/i.exec(tags)?.[1]);
}

/** The charset in a JSON field that is named as a form's would be. */
export function charsetInJson(bytes: Uint8Array): string | undefined {
  const label = /"(?:charset|_charset_)"\s*:\s*"([\w.:-]+)"/.exec(headOf(bytes, bytes.length))?.[1];
  return unlessWide(label && charsetNamed(label));
}

/** A declaration that is readable as ASCII is not UTF-16, even if it says so, as .NET's do. */
function unlessWide(label: string | undefined): string | undefined {
  return label && !isWide(charsetNamed(label)) ? label : undefined;
}

function headOf(bytes: Uint8Array, length: number): string {
  return asBuffer(bytes).toString('latin1', 0, length);
}
