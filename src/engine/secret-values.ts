// Which values of a credential or of a request are secret.
import { Buffer } from 'node:buffer';
import { withoutSecrets } from '../nodes/http/redirects.ts';
import type { OutsideCall } from '../nodes/services.ts';
import { MIN_SECRET } from '../redaction/secret-search.ts';
import type { Json, JsonObject } from '../workflow/json.ts';

/** Fields that name the destination and the method. They stay visible, since an error is of little use without them. */
const PUBLIC_FIELD =
  /^(?:name|user|username|host|port|database|ssl|server|scheme|scope|algorithm|keyType|grantType|authentication)$|Url$|^url$|^allowed/;
const SECRET_QUERY_FIELD = /token|secret|password|signature|api[-_]?key|^key$/i;
/** A request's value is secret only by its name, so a short one is taken to be a word. */
const MIN_SENT = 8;
/** The parameters of Digest and OAuth 1 that prove something. */
const PROOF = /\b(?:response|oauth_signature|oauth_token)="([^"]+)"/g;

export function secretsOfCredential(data: JsonObject): string[] {
  const values = valuesIn(data);
  const { user, password = '' } = data;
  if (user !== undefined && password !== '') values.push(Buffer.from(`${user}:${password}`).toString('base64'));
  return [...values, ...values.flatMap(partsOf)];
}

/** Covers what a signer made for this one request, and what a user typed into a node or into code. */
export function secretsOfCall({ url, headers }: Pick<OutsideCall, 'url' | 'headers'>): string[] {
  const harmless = withoutSecrets([...headers]);
  const { searchParams = [], password = '' } = URL.parse(url) ?? {};
  return [
    ...[...headers].filter(([name]) => name !== 'host' && !Object.hasOwn(harmless, name)),
    ...[...searchParams].filter(([name]) => SECRET_QUERY_FIELD.test(name)),
    ['password', password],
  ]
    .flatMap(([name, value = '']) => (name === 'cookie' ? value.split(';').map(afterName) : value))
    .filter(({ length }) => length >= MIN_SENT)
    .flatMap(partsOf);
}

function afterName(cookie: string): string {
  return cookie.slice(cookie.indexOf('=') + 1);
}

/** A server may repeat a value whole, or only the part that it checks. */
function partsOf(value: string): string[] {
  if (/^(?:Digest|OAuth) \w+=/.test(value)) {
    return Array.from(value.matchAll(PROOF), ([, proof = '']) => proof);
  }
  const [, scheme = '', token = ''] = /^(bearer|basic|token|bot) +(\S+)\s*$/i.exec(value) ?? [];
  if (token) return [token, ...(scheme.toLowerCase() === 'basic' ? secretsOfLogin(token) : [])];
  // The secret of a webhook's URL is its path.
  return [value, value.trim(), (/^https?:/.test(value) && URL.parse(value)?.pathname) || ''];
}

/** Some services take their key as the user's name, with no password or a placeholder. */
function secretsOfLogin(login: string): string[] {
  const [user = '', ...rest] = Buffer.from(login, 'base64').toString().split(':');
  const password = rest.join(':');
  return password.length < MIN_SECRET && user.length >= MIN_SENT ? [user] : [password];
}

function valuesIn(value: Json): string[] {
  if (typeof value === 'string') return [value, ...valuesIn(objectInText(value))];
  if (typeof value === 'number') return [String(value)];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) => (PUBLIC_FIELD.test(key) ? [] : valuesIn(entry)));
}

// Custom authentication keeps its headers and query in one JSON text.
function objectInText(text: string): Json {
  try {
    return text.trimStart().startsWith('{') ? JSON.parse(text) : null;
  } catch {
    return null;
  }
}
