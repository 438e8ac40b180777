import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../lib/errors.ts';
import type { InstanceOptions } from '../command.ts';
import { Unreachable } from '../http.ts';
import { connect, findWorkflowId, type Instance, Refused } from '../instance.ts';
import { print, table, warn } from '../output.ts';
import { cellsOf, type Execution, failureOf, hasEnded } from './execution.ts';
import { POLL_MS, retryUntilReachable, watch } from './watch.ts';

/** A long execution drops out of the time window that a poll lists, so each poll also reads a few by id. */
const LOOKUPS_PER_POLL = 10;

interface TailOptions extends InstanceOptions {
  workflow?: string;
  since?: string;
}

interface StreamedEvent {
  type: string;
  data: Partial<Pick<Execution, 'status' | 'error'>> & { node?: string; reason?: string };
}

export async function tailExecutions(options: TailOptions): Promise<never> {
  const instance = connect(options);
  const workflowId = options.workflow && (await findWorkflowId(instance, options.workflow));
  const poll = await watch<Execution>(
    {
      read: (startedAfter) => instance.each('/executions', { workflowId, startedAfter }),
      stateOf: ({ status }) => status,
    },
    options.since,
  );
  warn(`Following the executions of ${instance.url}. Ctrl-C ends this.`);
  const unfinished = new Map<string, string>();
  // The list lags behind a look-up by id, so it may still show these as unfinished.
  const endedEarly = new Set<string>();
  const note = (execution: Execution): void => {
    const { id, status } = execution;
    if (unfinished.get(id) !== status) print(options, execution, () => table([cellsOf(execution)]));
    unfinished.delete(id);
    if (!hasEnded(execution)) unfinished.set(id, status);
  };
  for (;;) {
    for (const execution of await poll()) {
      if (!endedEarly.has(execution.id)) note(execution);
      else if (hasEnded(execution)) endedEarly.delete(execution.id);
    }
    await sleep(POLL_MS);
    for (const id of unfinished.keys().take(LOOKUPS_PER_POLL).toArray()) {
      const execution = await retryUntilReachable(() => findExecution(instance, id));
      if (execution) note(execution);
      else unfinished.delete(id);
      if (!unfinished.has(id)) endedEarly.add(id);
    }
  }
}

/** Follows one execution node by node, to its end. */
export async function tailExecution(id: string, options: InstanceOptions): Promise<void> {
  const instance = connect(options);
  const path = `/executions/${encodeURIComponent(id)}`;
  await instance.call('GET', path);
  let lastId = '';
  const follow = async (): Promise<void> => {
    const { body } = await instance.send('GET', `${path}/events`, { headers: { 'last-event-id': lastId } });
    let eventId = lastId;
    try {
      for await (const line of createInterface({ input: Readable.from(body ?? []) })) {
        if (line.startsWith('id: ')) eventId = line.slice('id: '.length);
        if (!line.startsWith('data: ')) continue;
        const event: StreamedEvent = JSON.parse(line.slice('data: '.length));
        const { node = '', reason, status } = event.data;
        print(options, event, () => table([[event.type, node, reason ?? failureOf(event.data)]]));
        lastId = eventId;
        if (lastId === 'end' && status !== 'success') process.exitCode = 1;
      }
    } catch (error) {
      throw new Unreachable(`The stream broke off (${messageOf(error)}).`);
    }
  };
  while (lastId !== 'end') await retryUntilReachable(follow);
}

/** A workflow may be set to keep nothing of an execution that has ended. */
async function findExecution(instance: Instance, id: string): Promise<Execution | undefined> {
  try {
    return await instance.call<Execution>('GET', `/executions/${id}`);
  } catch (error) {
    if (error instanceof Refused && error.status === 404) return undefined;
    throw error;
  }
}
