import type { InstanceOptions } from '../command.ts';
import { connect, findWorkflowId } from '../instance.ts';
import { counted, print, table } from '../output.ts';
import { cellsOf, type Execution } from './execution.ts';

const MAX_PAGE_SIZE = 250;

interface ListOptions extends InstanceOptions {
  workflow?: string;
  status?: string;
  since?: string;
  limit: number;
}

export async function listExecutions(options: ListOptions): Promise<void> {
  const { workflow, status, since, limit } = options;
  const instance = connect(options);
  const workflowId = workflow && (await findWorkflowId(instance, workflow));
  const query = { workflowId, status, startedAfter: since, limit: Math.min(limit, MAX_PAGE_SIZE) };
  const data: Execution[] = [];
  for await (const execution of instance.each<Execution>('/executions', query)) {
    if (data.push(execution) === limit) break;
  }
  print(options, { data }, () =>
    data.length > 0 ? table([['CREATED', 'ID', 'STATUS', 'TOOK'], ...data.map(cellsOf)]) : ['No execution matches.'],
  );
}

export async function showExecution(id: string, options: InstanceOptions): Promise<void> {
  const execution = await connect(options).call<Execution>(
    'GET',
    `/executions/${encodeURIComponent(id)}?includeData=true`,
  );
  const rows = Object.entries(execution.data?.resultData.runData ?? {}).flatMap(([node, runs]) =>
    runs.map(({ executionTime, error, data }) => [
      `  ${node}`,
      `${executionTime} ms`,
      error?.message ?? counted(data?.main?.flatMap((items) => items ?? []).length ?? 0, 'item'),
    ]),
  );
  print(options, execution, () => [...table([cellsOf(execution)]), ...table(rows)]);
}
