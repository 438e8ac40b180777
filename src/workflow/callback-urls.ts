// An execution's callback URLs. All derive from its secret, and none can be derived from another.
import { createHmac } from 'node:crypto';

export type LinkKind = 'task' | 'approval';

const TOKEN_CHARACTERS = 32;
/** All that comes before the token, also where the URL is inside another or its slashes are escaped. */
const CALLBACK_URL =
  /((?:-waiting|task|approval)(?:\\*\/|%2F)[\da-z]{11}-[\w-]{1,64}\.(?:[\w-]{1,200}\.)??)[\da-f]{32}/gi;

/** Its first half is the token of the resume URLs, and the whole signs links. */
export function newSecret(): string {
  return (crypto.randomUUID() + crypto.randomUUID()).replaceAll('-', '');
}

export function resumeTokenOf(secret: string): string {
  return secret.slice(0, TOKEN_CHARACTERS);
}

export function resumePathOf(kind: 'webhook' | 'form', executionId: string, secret: string): string {
  return `/${kind}-waiting/${executionId}.${resumeTokenOf(secret)}`;
}

/** `waitId` names one wait of the execution, so a link cannot end a later one. */
export function linkSlotOf(kind: LinkKind, waitId: string): string {
  return `${kind} ${waitId}`;
}

export function linkTokenOf(secret: string, slot: string): string {
  return createHmac('sha256', secret).update(slot).digest('hex').slice(0, TOKEN_CHARACTERS);
}

/** Redacts the tokens of callback URLs, for readers who may see a text but may not resume the waits that it names. */
export function hideCallbackUrls(text: string): string {
  return text.replace(CALLBACK_URL, '$1[hidden]');
}

export function linkPathOf(kind: LinkKind, waitId: string, executionId: string, secret: string): string {
  return `/${kind}/${executionId}.${waitId}.${linkTokenOf(secret, linkSlotOf(kind, waitId))}`;
}
