import { titleCase } from 'title-case';
import { callHost, library } from '../bridge.ts';
import { addressMethods } from './addresses.ts';
import { removeMarkdown } from './markdown.ts';
import { fail, type Methods, shown } from './method.ts';
import { dateTimeOfText } from './to-date-time.ts';

const HASHES = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha3', 'base64'];
const CURRENCY_SIGNS = /\p{Sc}/gu;
/** ASCII's punctuation and Unicode's general punctuation. */
const PUNCTUATION = /[!-/:-@[-^`{-~\u2000-\u206f\u2e00-\u2e7f]/g;

const base64Encode = (text: string): string => callHost('textToBase64', text);

function hash(text: string, name = 'md5'): string {
  const algorithm = name.toLowerCase();
  if (!HASHES.includes(algorithm)) fail('hash', `knows no algorithm ${shown(name)}. Use one of: ${HASHES.join(', ')}`);
  if (algorithm === 'base64') return base64Encode(text);
  return callHost('hashOfText', algorithm === 'sha3' ? 'sha3-512' : algorithm, text);
}

function numberOrFail(method: string, text: string, read: number): number {
  return Number.isNaN(read) ? fail(method, `cannot read ${shown(text)} as a number`) : read;
}

function toInt(text: string, radix?: number): number {
  return numberOrFail('toInt', text, Number.parseInt(text.replace(CURRENCY_SIGNS, ''), radix));
}

function toFloat(text: string): number {
  if (text.includes(',')) fail('toFloat', `cannot read ${shown(text)}: it takes a decimal point, and no comma`);
  return numberOrFail('toFloat', text, Number.parseFloat(text.replace(CURRENCY_SIGNS, '')));
}

function toDate(text: string): Date {
  const date = new Date(text);
  return Number.isNaN(date.getTime()) ? fail('toDate', `cannot read ${shown(text)} as a date`) : date;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // Running out of memory is no fault of the text.
    if (!(error instanceof SyntaxError)) throw error;
    return fail('parseJson', `cannot read ${shown(text)}: ${error.message}`);
  }
}

export const stringMethods: Methods<string> = {
  ...addressMethods,
  base64Decode: (text) => callHost('textOfBase64', text),
  base64Encode,
  hash,
  isNumeric: (text) => !text.includes(' ') && text.trim() !== '' && !Number.isNaN(Number(text)),
  length: (text) => text.length,
  parseJson,
  quote: (text, mark = '"') => mark + text.replaceAll('\\', '\\\\').split(mark).join(`\\${mark}`) + mark,
  removeMarkdown,
  removeTags: (text) => text.replace(/<[^>]*>?/g, ''),
  replaceSpecialChars: (text) => library('transliteration').transliterate(text, { unknown: '?' }),
  toBoolean: (text) => !/^(?:false|no|0|)$/i.test(text),
  toDate,
  toDateTime: dateTimeOfText,
  toDecimalNumber: toFloat,
  toFloat,
  toInt,
  toJsonString: (text) => JSON.stringify(text),
  toNumber: (text) => numberOrFail('toNumber', text, Number(text)),
  toSentenceCase: (text) =>
    text.toLowerCase().replace(/(\p{L})([^.!?]*)/gu, (_, first, rest) => first.toUpperCase() + rest),
  toSnakeCase: (text) => text.toLowerCase().replace(/[ -]/g, '_').replace(PUNCTUATION, ''),
  toTitleCase: (text) => titleCase(text),
  toWholeNumber: toInt,
  urlDecode: (text, wholeUrl = false) => (wholeUrl ? decodeURI(text) : decodeURIComponent(text)),
  urlEncode: (text, wholeUrl = false) => (wholeUrl ? encodeURI(text) : encodeURIComponent(text)),
};
