import { LIMITS } from '../../../src/limits.ts';
import type { ExecutionRecord } from '../../../src/store/schema/history.ts';
import { check, type Event, isMergeable } from './facts.ts';

/** Every stored event has ended once, in the way that its runner reported or for a cause that it really had. */
export function checkEndings(events: Event[], history: ExecutionRecord[], stopped: Set<string>) {
  const names = new Set(events.map(({ name }) => name));
  for (const { id, deliveryId, stoppedAt } of history) {
    check(names.has(deliveryId ?? ''), 'the history holds only what was accepted', id);
    check(stoppedAt !== null, 'the history catches up', id);
  }
  for (const event of events) {
    const { name, run, workflow } = event;
    const [record, second] = history.filter(({ deliveryId }) => deliveryId === name);
    const reported = run?.lastReport?.type === 'end' ? run.lastReport.ending.status : undefined;
    check(!second, 'an event ends only once', name);
    if (reported === 'success' && !workflow.config.save.success) continue;
    check(record, 'every accepted event ends', name);
    if (reported) check(record.status === reported, 'the history has the ending that was reported', name);
    else if (record.status === 'crashed') check(run?.lostLeases === LIMITS.lostLeases - 1, 'crashes take five', name);
    else check(record.status === 'canceled' && hadCause(event, record, stopped), 'a cancellation has a cause', name);
  }
}

function hadCause(event: Event, { id, error }: ExecutionRecord, stopped: Set<string>) {
  const { config, events } = event.workflow;
  const message = error?.message ?? '';
  // An event in a batch ends as the batch does, by the keys of its first event.
  const mayBeInBatch = isMergeable(event) && event.config.flow.batch !== undefined;
  const sharesKey = (control: 'debounce' | 'singleton', others: Event[]) =>
    others.some((other) => other !== event && other.admission.keys[control] === event.admission.keys[control]);
  const control = /^Debounced/.test(message) ? 'debounce' : /singleton/.exec(message)?.[0];
  check(!control || event.admission.keys[control] !== '', 'a key that found nothing drops no event', event.name);
  if (message.startsWith('Stopped')) return stopped.has(id) || (mayBeInBatch && stopped.size > 0);
  if (message.startsWith('Debounced')) return !event.run && sharesKey('debounce', events.slice(events.indexOf(event)));
  if (message.includes('singleton')) return config.flow.singleton && (mayBeInBatch || sharesKey('singleton', events));
  if (message.includes('time limit')) return config.timeoutSeconds && event.run;
  return message.includes('deleted') && config.deleted;
}
