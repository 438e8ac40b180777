import { URL_PARTS, type UrlPart, type UrlParts } from '../url-parts.ts';
import type { HostFunctions } from './types.ts';

function partsOf(url: URL): UrlParts {
  return { ...Object.fromEntries(URL_PARTS.map((part) => [part, url[part]])), origin: url.origin } as UrlParts;
}

export const urlFunctions: HostFunctions = {
  parseUrl: (url: string, base?: string) => partsOf(new URL(url, base)),
  changeUrl(href: string, part: UrlPart, value: string) {
    const url = new URL(href);
    if (URL_PARTS.includes(part)) url[part] = value;
    return partsOf(url);
  },
  parseQuery: (query: string) => [...new URLSearchParams(query)],
  writeQuery: (pairs: [string, string][]) => String(new URLSearchParams(pairs)),
};
