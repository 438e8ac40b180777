import type { Env } from '../../env.ts';
import type { Services } from '../../nodes/services.ts';
import { readCredential } from '../../store/credentials.ts';
import type { CallChain } from '../../workflow/events.ts';
import type { FileStore } from '../../workflow/items.ts';
import { evaluator } from '../evaluator.ts';
import { createRemoteMemory } from './memory.ts';
import { outsideServices } from './outside.ts';

export function servicesFor(
  env: Env,
  executionId: string | undefined,
  workflowId: string,
  files: FileStore,
  chain: CallChain = {},
): Services {
  return {
    evaluator,
    files,
    memory: createRemoteMemory(env, workflowId),
    ...outsideServices(env, executionId, chain),
    deliver: async (delivery) =>
      (await import('../../delivery/client.ts')).deliverForNode(env, workflowId, delivery, chain),
    credential: (type, reference) => readCredential(env, type, reference),
  };
}
