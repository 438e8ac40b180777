import type { WholeRequest } from '../../api/shapes.ts';

/** curl or the network sets these. */
const TRANSPORT_HEADER =
  /^(host|content-length|connection|transfer-encoding|expect|accept-encoding|x-real-ip|(cf|x-forwarded)-.*)$/;

export const BODY_FILE = 'body.bin';

/** Whether the body can be written inline in a command. Otherwise the command reads it from a file. */
export function isInline(request: Pick<WholeRequest, 'body'>): boolean {
  return bodyText(request)?.includes('\0') === false;
}

export function bodyText({ body }: Pick<WholeRequest, 'body'>): string | undefined {
  return body && 'text' in body ? body.text : undefined;
}

/** A command for bash or zsh that sends the request again. */
export function curlOf(
  request: Pick<WholeRequest, 'method' | 'path' | 'query' | 'headers' | 'body' | 'bodyBytes'>,
  origin: string,
): string {
  const { method, path, query, headers, bodyBytes } = request;
  const url = origin + path + (query && `?${query}`);
  const lines = [
    `curl ${method === 'HEAD' ? '--head' : `-X ${quote(method)}`} ${/[[\]{}]/.test(url) ? '--globoff ' : ''}${quote(url)}`,
  ];
  const sent = Object.entries(headers).filter(([name]) => !TRANSPORT_HEADER.test(name));
  for (const [name, value] of sent) lines.push(`-H ${quote(value ? `${name}: ${value}` : `${name};`)}`);
  // By default curl sends a body that has no content type as a form.
  if (bodyBytes && !('content-type' in headers)) lines.push(`-H ${quote('content-type:')}`);
  if (bodyBytes)
    lines.push(isInline(request) ? `--data-raw ${quote(bodyText(request) ?? '')}` : `--data-binary @${BODY_FILE}`);
  return lines.join(' \\\n  ');
}

/** A sender chose this text, so neither the shell nor the terminal that it is pasted into may act on any of it. */
export function quote(text: string): string {
  if (/^[A-Z]+$/.test(text)) return text;
  if (!/[^\P{Cc}\n]/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const escaped = text.replace(/[\p{Cc}'\\!]/gu, (sign) =>
    Array.from(new TextEncoder().encode(sign), (byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join(''),
  );
  return `$'${escaped}'`;
}
