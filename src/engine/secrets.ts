import type { Credential } from '../nodes/services.ts';
import { isObject, type Json } from '../workflow/json.ts';

const HIDDEN = '[hidden]';
/** Hiding a shorter value would garble the text around it and so give the value away. */
const MIN_SECRET = 4;
/** Fields that name the destination and the method. They stay visible, since an error is of little use without them. */
const PUBLIC_FIELD =
  /^(?:name|user|username|host|port|database|ssl|server|scheme|scope|algorithm|keyType|grantType|authentication)$|Url$|^url$|^allowed/;

/** The secrets of the credentials that a node has read, in the spellings that a request gives them. */
export class Secrets {
  #spellings: string[] = [];

  add({ data }: Credential): void {
    const values = secretsIn(data);
    if (typeof data.password === 'string') values.push(Buffer.from(`${data.user}:${data.password}`).toString('base64'));
    const spellings = values.flatMap((value) => [
      value,
      value.trim(),
      // The secret of a webhook's URL is its path.
      (/^https?:/.test(value) && URL.parse(value)?.pathname) || '',
      value.replace(/^(?:bearer|basic|token) +/i, ''),
      encodeURIComponent(value.toWellFormed()),
      new URLSearchParams({ '': value }).toString().slice(1),
      JSON.stringify(value).slice(1, -1),
    ]);
    this.#spellings = [...new Set([...this.#spellings, ...spellings])]
      .filter((spelling) => spelling.length >= MIN_SECRET)
      .sort((a, b) => b.length - a.length);
  }

  hide<T extends Json>(value: T): T {
    if (this.#spellings.length === 0) return value;
    if (typeof value === 'string') return this.#hideIn(value) as T;
    if (Array.isArray(value)) return value.map((entry) => this.hide(entry)) as T;
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, this.hide(entry)])) as T;
  }

  #hideIn(text: string): string {
    // Services build Basic logins from different fields, so a login is hidden if its decoded text contains a secret.
    const withoutLogins = text.replace(/(?<=Basic )[\w+/]+=*/g, (login) => {
      const decoded = Buffer.from(login, 'base64').toString();
      return this.#spellings.some((secret) => decoded.includes(secret)) ? HIDDEN : login;
    });
    return this.#spellings.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), withoutLogins);
  }
}

function secretsIn(value: Json): string[] {
  if (typeof value === 'string') return [value, ...secretsIn(objectInText(value))];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) => (PUBLIC_FIELD.test(key) ? [] : secretsIn(entry)));
}

// Custom authentication keeps its headers and query in one JSON text.
function objectInText(text: string): Json {
  try {
    return text.trimStart().startsWith('{') ? JSON.parse(text) : null;
  } catch {
    return null;
  }
}
