import type {
  Acknowledgement,
  OutboxMessage,
  OutboxMessageOf,
  OutboxResult,
} from '../../../src/coordinator/protocol.ts';
import type { WorkflowConfig } from '../../../src/workflow/config.ts';
import { FAULT, ignoreFault } from './faults.ts';
import { admissionOf, keysOf } from './workload.ts';
import { type World, workflowOf } from './world.ts';

/** One wake-up of a workflow's errand lane. Several may overlap, as a dead lane's calls and its successor's do. */
export async function doErrands(world: World, workflowId: string, done: Acknowledgement[] = []): Promise<void> {
  const due = await world.faults.call(() => world.host(workflowId).object.errands(done, { take: true }));
  for (const { id, errand } of due) {
    void perform(world, errand)
      .then((findings) => doErrands(world, workflowId, [{ id, ...findings }]))
      .catch(ignoreFault);
  }
}

async function perform(world: World, errand: OutboxMessage): Promise<OutboxResult> {
  if (errand.kind === 'startChild') {
    return { childStarted: { parent: errand.links.parent, result: await startChild(world, errand) } };
  }
  if (errand.kind === 'cancelChild') await world.faults.call(() => world.stop(errand.executionId));
  else if (errand.kind === 'tellParent') {
    const parent = world.host(workflowOf(errand.parent.executionId));
    await world.faults.call(() => parent.object.childEnded(errand.parent, JSON.stringify({ by: 'child' })));
  } else throw new Error(`No workflow here causes the errand ${errand.kind}.`);
}

async function startChild(world: World, { request: workflowId, links }: OutboxMessageOf<'startChild'>) {
  const config = world.configs.get(workflowId) as WorkflowConfig;
  if (config.deleted) return { error: { message: 'There is no such workflow.' } };
  const name = `child of ${links.parent.executionId} ${links.parent.token}`;
  const deduplicate = { key: name, windowSeconds: 10 * 366 * 86_400 };
  const admission = admissionOf(name, { mode: 'integrated', links, deduplicate, keys: keysOf(world.chance)(config) });
  const result = await world.faults.call(() => world.admit(config, admission));
  if ('executionId' in result) return { executionId: result.executionId };
  throw new Error(FAULT);
}
