import { unsentWarning, whyUnsent } from '../../egress/unsent-headers.ts';
import type { SignatureSettings } from '../../signatures/scheme.ts';
import { signRequest } from '../../signatures/sign.ts';

interface Planned {
  url: string;
  headers: [name: string, value: string][];
  /** The header that its authentication sets. */
  authHeader?: string;
  signature?: SignatureSettings;
}

/** Names each header that a delivery will not carry as it was set. Nobody could be told of it when it is sent. */
export function deliveryHeaderWarnings({ url, headers, authHeader, signature }: Planned): string[] {
  const signed = signature && signedHeaders(signature, url);
  const reasonOf = (name: string, value: string, index: number): string | undefined => {
    if (name === 'host' && value === URL.parse(url)?.host) return undefined;
    if (name === authHeader?.trim().toLowerCase()) return 'the authentication replaces it';
    if (signed?.has(name) && signed.get(name) !== value) return 'the signature replaces it';
    const last = headers.findLast(([other], at) => at > index && other === name);
    return last && last[1] !== value ? 'it is set twice, and only the last counts' : whyUnsent(name, value);
  };
  return headers.flatMap(([name, value], index) => {
    const reason = reasonOf(name, value, index);
    return reason ? [unsentWarning(name, reason)] : [];
  });
}

function signedHeaders(signature: SignatureSettings, url: string): Headers | undefined {
  try {
    return signRequest(signature, { url, body: '{}', id: 'check', now: Date.now() }).headers;
  } catch {
    // The delivery's attempts report a secret that cannot sign.
    return undefined;
  }
}
