import type { Page } from '../../api/paging.ts';
import { eachPage } from '../../client/paging.ts';
import type { Replayed } from '../../gateway/replay.ts';
import type { InstanceOptions } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { connect, findWorkflowId, type Instance, Refused } from '../instance.ts';
import { counted, fail, print, progress } from '../output.ts';

interface ReplayOptions extends InstanceOptions {
  workflow?: string;
  since?: string;
  until?: string;
  outcome?: string;
}

export async function replay(ids: string[], options: ReplayOptions): Promise<void> {
  const { workflow, since, until, outcome } = options;
  if (ids.length > 0 ? workflow || since || until || outcome : !workflow || !since) {
    throw new CommandError('Give either the ids of requests or executions, or --workflow with --since.');
  }
  const instance = connect(options);
  const show = progress();
  const data: Replayed[] = [];
  // Prints what was replayed even after a failure, since repeating the command would replay it again.
  try {
    for await (const replayed of ids.length > 0 ? byId(instance, ids) : byFilter(instance, options)) {
      show(`Replayed ${counted(data.push(replayed), 'request')}.`);
      if (replayed.outcome === 'refused') fail(`${replayed.requestId}: ${replayed.reason}`);
    }
  } finally {
    const replayed = data.filter((entry) => entry.outcome === 'accepted').length;
    print(options, { replayed, data }, () => [
      ...data.map((entry) => `${entry.requestId}  ${entry.outcome === 'accepted' ? entry.executionId : entry.outcome}`),
      `Started ${counted(replayed, 'execution')}.`,
    ]);
  }
}

async function* byId(instance: Instance, ids: string[]): AsyncGenerator<Replayed> {
  for (const requestId of ids) {
    try {
      yield await instance.call<Replayed>('POST', `/requests/${encodeURIComponent(requestId)}/replay`);
    } catch (error) {
      if (!(error instanceof Refused) || ![404, 409].includes(error.status)) throw error;
      yield { requestId, outcome: 'refused', code: String(error.body.code), reason: error.message };
    }
  }
}

async function* byFilter(
  instance: Instance,
  { workflow = '', since, until, outcome }: ReplayOptions,
): AsyncGenerator<Replayed> {
  const filter = { workflowId: await findWorkflowId(instance, workflow), since, until, outcome };
  const step = (cursor?: string): Promise<Page<Replayed>> =>
    instance.call('POST', '/requests/replay', { ...filter, cursor });
  for await (const { data } of eachPage(step)) yield* data;
}
