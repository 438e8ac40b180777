import { percentDecode } from './form.ts';

export interface HeaderValue {
  /** In lower case. */
  value: string;
  parameters: Map<string, string>;
}

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g;

/** Reads a Content-Type or Content-Disposition. It forgives what senders get wrong, such as a bare Windows path. */
export function parseHeaderValue(header: string | null | undefined): HeaderValue {
  const text = header ?? '';
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of text.includes(';') ? text.matchAll(PARAMETER) : []) {
    parameters.set(name.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare.trim());
  }
  return { value: (text.split(/[;,]/, 1)[0] ?? '').trim().toLowerCase(), parameters };
}

/** The file's name in a Content-Disposition, without any folder. */
export function fileNameOf({ parameters }: HeaderValue): string | undefined {
  const [, charset, encoded] = /^(utf-8|iso-8859-1)'[^']*'(.*)$/i.exec(parameters.get('filename*') ?? '') ?? [];
  const name = encoded ? percentDecode(encoded, charset) : parameters.get('filename')?.replaceAll('%22', '"');
  return name?.split(/[/\\]/).at(-1);
}
