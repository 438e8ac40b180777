import { expect } from 'vitest';
import type { Received } from '../../support/server.ts';
import type { Case, Exchange } from './harness.ts';

export const located = (value: unknown, mode = 'list') => ({ __rl: true, mode, value });

/** A case of one call whose answer becomes the item. */
export function relayed(parameters: object, exchange: Exchange, further: Partial<Case> = {}): Case {
  return { parameters, calls: [{ reply: { id: 'answer' }, ...exchange }], output: [{ id: 'answer' }], ...further };
}

/** Compares a multipart body whole. A file is `[name, content]`. */
export const hasParts = (expected: object) => async (request: Received) => {
  const headers = { 'content-type': String(request.headers['content-type']) };
  const parts = [...(await new Response(request.bytes, { headers }).formData())].map(async ([name, part]) => [
    name,
    typeof part === 'string' ? part : [part.name, await part.text()],
  ]);
  expect(Object.fromEntries(await Promise.all(parts))).toEqual(expected);
};

/** A `sendAndWait` that nobody answers in time, so that its input is its output. */
export function unanswered(parameters: object, calls: Exchange[]): Case {
  const options = { limitWaitTime: { values: { resumeAmount: 1 } } };
  return { parameters: { operation: 'sendAndWait', options, ...parameters }, calls, output: [{}] };
}

/** Only a running instance signs links, so `send-and-wait.e2e.test.ts` checks where it leads. */
export const approvalLink = expect.any(String);
