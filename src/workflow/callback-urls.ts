// An execution's callback URLs. All derive from its secret, and none can be derived from another.
import { createHmac } from 'node:crypto';

export type LinkKind = 'task' | 'approval';

const TOKEN_CHARACTERS = 32;
/**
 * An execution's id, the id of its wait where the URL has one, and the token. Outside a URL's path only ids in the very
 * form that Weir makes count, so that other text is not taken for one. A token that was cut short counts too.
 */
export const CALLBACK_URL =
  /(?:(?<=(?:-waiting|task|approval)\/)[\da-z]{11}|0[\da-z]{10}(?=-[\dA-Za-z]{16}\.(?:[\d-]{3,200}\.)?[\da-f]{24}))-(?<workflowId>[\w-]{1,64})\.(?:\d+-[\d-]{1,200}\.)?(?<token>[\da-f]{4,32})/g;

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

export function linkPathOf(kind: LinkKind, waitId: string, executionId: string, secret: string): string {
  return `/${kind}/${executionId}.${waitId}.${linkTokenOf(secret, linkSlotOf(kind, waitId))}`;
}
