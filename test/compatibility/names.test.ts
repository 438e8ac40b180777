import { globSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as extension from '../../src/extend.ts';

const words = (text: string) => text.trim().split(/\s+/);

// Operators alert on these, and projects import those. A release may add to either list.
const LOG_EVENTS = words(`
  alarm.failed alert.unsent announce.failed api.failed audit.unsaved capacity.unreachable courier.delayed
  credential.unreadable delivery.delayed errand.delayed errands.unheard errorWorkflow.missing execution.delayed
  execution.ended execution.interrupted gateway.failed history.delayed hooks.unsettled key.useNotNoted lane.unheard
  queue.refused queue.undelivered requestLog.failed subscription.filterFailed survey.unheard sweep.failed sweep.unheard
`);
const EXPORTS = words(`
  z registerNodes defineNode fields ed25519 hmac sharedToken bodyField header listed registerSender hmacScheme isoTime
  milliseconds seconds NodeError
`);

test('every released log event is still written', () => {
  const source = globSync('src/**/*.ts').map((file) => readFileSync(file, 'utf8'));
  const written = source.flatMap((text) => text.match(/(?<=\b(?:log\([\w']+, |logProblem\()')[\w.]+/g) ?? []);
  expect(LOG_EVENTS.filter((event) => !written.includes(event))).toEqual([]);
});

test('every released export is still there', () => {
  expect(EXPORTS.filter((name) => !(name in extension))).toEqual([]);
});
