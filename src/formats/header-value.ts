import { webCharsetNamed } from './charset-labels.ts';
import { percentDecode } from './form.ts';
import { decodeText } from './text.ts';

export interface HeaderValue {
  /** In lower case. */
  value: string;
  parameters: Map<string, string>;
}

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g;
const ENCODED_WORD = /=\?([\w-]+)\?([bq])\?([^?]*)\?=(?:\s+(?==\?))?/gi;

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
  const [, label = '', encoded] = /^([^']*)'[^']*'(.*)$/.exec(parameters.get('filename*') ?? '') ?? [];
  const plain = parameters.get('filename')?.replaceAll('%22', '"');
  const charset = webCharsetNamed(label);
  const name = encoded && (charset || !plain) ? percentDecode(encoded, charset) : plain && decodeWords(plain);
  return name?.split(/[/\\]/).at(-1);
}

/** .NET and mail software write a name beyond ASCII as the encoded words of RFC 2047. */
function decodeWords(text: string): string {
  return text.replace(ENCODED_WORD, (word, label: string, method: string, data: string) => {
    const charset = webCharsetNamed(label);
    if (!charset) return word;
    if (method.toLowerCase() === 'b') return decodeText(Buffer.from(data, 'base64'), charset);
    return percentDecode(data.replaceAll('%', '%25').replaceAll('=', '%').replaceAll('_', ' '), charset);
  });
}
