import type { Item } from '../../workflow/items.ts';
import { defineNode, type RunContext } from '../definition.ts';
import { awaitForm } from '../forms/await-form.ts';
import { credentialsOf, refuseAccessSettings } from '../webhook/access.ts';
import { refuseEncoding } from '../webhook/encoding.ts';
import { upgradeWebhook } from '../webhook/parameters.ts';
import { webhook } from '../webhook/webhook.ts';
import { awaitCallback } from './await-callback.ts';
import { accessSettingsOf, formDetailsOf, slotOf, webhookDetailsOf, withSuffix } from './callback-details.ts';
import { timeAfter, timeLimitOf, timeOf } from './time-limit.ts';
import { type WaitParameters, waitParameters } from './wait-parameters.ts';

export const wait = defineNode({
  type: 'n8n-nodes-base.wait',
  versions: [1, 1.1],
  title: 'Wait',
  summary: 'Holds the execution for an interval, until a time, or until its resume URL or form is called.',
  parameters: waitParameters,
  upgrade: (saved) => ({ ...(saved.version < 1.1 && { amount: 1, unit: 'hours' }), ...upgradeWebhook(saved) }),
  deferred: ['formDescription', 'options.onlyRunIf'],
  credentials: ({ parameters }) => credentialsOf(accessSettingsOf(parameters)),
  refuse: ({ parameters }) => [
    ...refuseAccessSettings(accessSettingsOf(parameters)).map((refusal) =>
      refusal.field === 'authentication' ? { ...refusal, field: 'incomingAuthentication' } : refusal,
    ),
    ...refuseEncoding(parameters),
  ],
  actsOutside: true,
  replyToCaller: (ending) => (ending.saved.parameters.resume === 'form' ? undefined : webhook.trigger?.reply?.(ending)),
  run: async (context) => [(await waitForResume(context)) ?? context.items],
});

/** Gives the callback's items, if a callback ends the wait. */
async function waitForResume(context: RunContext<WaitParameters>): Promise<Item[] | undefined> {
  const { parameters, scope, node, version } = context;
  const { resume } = parameters;
  if (resume === 'form') return awaitForm(context, formDetailsOf(parameters, version), timeLimitOf(parameters, scope));
  if (resume === 'webhook') {
    const details = webhookDetailsOf(parameters);
    return awaitCallback(context, {
      reason: 'a call to its resume URL',
      until: timeLimitOf(parameters, scope),
      kind: 'webhook',
      slot: slotOf(node, details),
      details: { url: withSuffix(scope.execution.resumeUrl, details.suffix), ...details },
    });
  }
  const until =
    resume === 'specificTime' ? timeOf(parameters.dateTime, 'dateTime', scope) : timeAfter(parameters, 'amount', scope);
  await context.wait('time', { reason: new Date(until).toISOString(), until });
  return undefined;
}
