import type { Env } from '../../env.ts';
import type { Services } from '../../nodes/services.ts';
import { readCredential } from '../../store/credentials.ts';
import type { FileStore } from '../../workflow/items.ts';
import { evaluator } from '../evaluator.ts';
import { createRemoteMemory } from './memory.ts';
import { outsideServices } from './outside.ts';

export function servicesFor(env: Env, executionId: string | undefined, workflowId: string, files: FileStore): Services {
  return {
    evaluator,
    files,
    memory: createRemoteMemory(env, workflowId),
    ...outsideServices(env, executionId),
    deliver: async (delivery) => (await import('../../delivery/client.ts')).deliverForNode(env, workflowId, delivery),
    credential: (type, reference) => readCredential(env, type, reference),
  };
}
