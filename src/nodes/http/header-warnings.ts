import { unsentWarning, whyUnsent } from '../../egress/unsent-headers.ts';
import type { OutsideCall } from '../services.ts';
import { CONTROL_CHARACTERS, entriesOf, TOKEN } from './headers.ts';
import type { Fields } from './query.ts';

export type Warn = (message: string) => void;

/** Warns of each header in `given` that the request does not carry as it was set. */
export function warnOfUnsentHeaders(
  given: Fields | undefined,
  { url, headers, body }: Pick<OutsideCall, 'url' | 'headers' | 'body'>,
  warn: Warn,
): void {
  const sentOf = (name: string): string | null => {
    if (name === 'host') return new URL(url).host;
    if (name !== 'content-length' || body === undefined || body instanceof ReadableStream) return headers.get(name);
    return String(Buffer.byteLength(body));
  };
  for (const [name, text] of entriesOf(given)) {
    // A name without a value was never checked, and may be a pasted key.
    if (!TOKEN.test(name)) continue;
    const reason = text === undefined ? 'it has no value' : whyChanged(name, text.trim(), sentOf(name));
    if (reason) warn(unsentWarning(name, reason));
  }
}

/** Warns of each header that stays behind when a redirect or the next page leads elsewhere. */
export function warnOfHeadersLeftBehind(
  names: Iterable<string>,
  kept: (name: string) => boolean,
  to: URL,
  warn: Warn,
): void {
  for (const name of names) {
    if (!kept(name))
      warn(`The header "${name}" is not sent on to ${to.host}, which is another host: it may hold a secret.`);
  }
}

function whyChanged(name: string, given: string, sent: string | null): string | undefined {
  if (sent === given || (name === 'content-type' && sent?.startsWith(`${given}; boundary=`))) return undefined;
  const unsent = whyUnsent(name, given);
  if (unsent) return unsent;
  if (sent === given.replace(CONTROL_CHARACTERS, '').trim())
    return 'its line breaks and control characters are removed';
  return name === 'content-type' ? "the body's type replaces it" : 'the credential replaces it';
}
