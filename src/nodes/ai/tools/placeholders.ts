// `{name}` placeholders in a request, which a model fills in. Values are escaped for their context to prevent
// injection.
import { getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';

const PLACEHOLDER = /\{([\w-]+)\}/g;

const asText = (value: Json | undefined): string =>
  typeof value === 'string' ? value : value === undefined ? '' : JSON.stringify(value);

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(PLACEHOLDER)].map(([, name = '']) => name);
}

/** A placeholder that is the whole value keeps its type. */
export function fillValue(template: string, values: JsonObject): Json | undefined {
  const [name] = placeholdersIn(template);
  if (name !== undefined && template === `{${name}}`) return getOwn(values, name);
  return template.replace(PLACEHOLDER, (_, key: string) => asText(getOwn(values, key)));
}

/** A placeholder at the very start gives the URL itself. */
export function fillUrl(template: string, values: JsonObject): string {
  return template.trim().replace(PLACEHOLDER, (_, name: string, offset: number) => {
    const value = asText(getOwn(values, name));
    return offset === 0 ? value : encodeURIComponent(value.toWellFormed());
  });
}

export function fillJson(template: string, values: JsonObject): string {
  return template.replace(/"(?:[^"\\]|\\.)*"|\{([\w-]+)\}/gs, (token, name?: string) => {
    if (name !== undefined) return JSON.stringify(getOwn(values, name) ?? null);
    return token.replace(PLACEHOLDER, (_, key: string) => JSON.stringify(asText(getOwn(values, key))).slice(1, -1));
  });
}
