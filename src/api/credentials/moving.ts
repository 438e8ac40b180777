// Whoever may change a credential cannot read its secrets, and must not get them by pointing it at another server.
import { CREDENTIAL_TYPES } from '../../nodes/credential-types.ts';
import { asObject, getOwn, type Json, type JsonObject } from '../../workflow/json.ts';
import { invalidFields } from '../errors.ts';

/** The fields that say which server gets a credential's secrets. */
const DESTINATION_FIELDS = [
  'url',
  'baseUrl',
  'server',
  'endpoint',
  'accessTokenUrl',
  'resourceName',
  'shopSubdomain',
  'host',
  'port',
];
/** These values turn TLS off, which counts as another origin. Turning it on gives nothing away. */
const IN_THE_CLEAR: JsonObject = { ssl: 'disable', disableStartTls: true };
const SECRET_FIELD =
  /(?:password|secret|token|key)$|^(?:headerValue|serviceRole|oauthTokenData|additionalBodyProperties)$/i;
/** These only check what the service sends to Weir. */
const UNSENT_FIELDS = new Set(['signatureSecret', 'sharedSecret', 'appSecretKey']);

/** The fields by which `after` leads to another origin than `before`. */
export function movedFields(type: string, before: JsonObject, after: JsonObject): string[] {
  const [from, to] = [withDefaults(type, before), withDefaults(type, after)];
  return [
    ...DESTINATION_FIELDS.filter((field) => originOf(from[field]) !== originOf(to[field])),
    ...Object.keys(IN_THE_CLEAR).filter((field) => to[field] === IN_THE_CLEAR[field] && to[field] !== from[field]),
  ];
}

/** Throws 400 for each stored secret that a partial change would take along to another origin. */
export function requireSecretsAgain(moved: string[], stored: JsonObject, given: JsonObject): void {
  if (moved.length === 0) return;
  const message = `"${moved.join('", "')}" now leads to another server, which does not get what is stored. Give it again, or null to remove it`;
  const kept = Object.entries(stored).filter(
    ([field, value]) => SECRET_FIELD.test(field) && !UNSENT_FIELDS.has(field) && value && !Object.hasOwn(given, field),
  );
  if (kept.length > 0) throw invalidFields(kept.map(([field]) => ({ field: `body.data.${field}`, message })));
}

function withDefaults(type: string, data: JsonObject): JsonObject {
  return asObject((getOwn(CREDENTIAL_TYPES, type)?.safeParse(data).data as Json | undefined) ?? data);
}

function originOf(value: Json | undefined): string {
  const text = String(value ?? '').trim();
  return (/^https?:/i.test(text) && URL.parse(text)?.origin) || text.toLowerCase();
}
