import { callCoordinator } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import { chatRetentionMs } from '../../maintenance/retention/settings.ts';
import type { Memory } from '../../nodes/services.ts';

/** What a workflow remembers between executions. Its coordinator holds it. */
export function createRemoteMemory(env: Env, workflowId: string): Memory {
  const remote = <Method extends keyof Memory>(method: Method, keptMs?: typeof chatRetentionMs): Memory[Method] =>
    (async (request: Parameters<Memory[Method]>[0]) => {
      const listsKeptMs = keptMs?.(env);
      return callCoordinator(env, workflowId, (coordinator) => coordinator.remember(method, request, listsKeptMs));
    }) as Memory[Method];
  return {
    markSeen: remote('markSeen'),
    raiseMark: remote('raiseMark'),
    append: remote('append', chatRetentionMs),
    list: remote('list', chatRetentionMs),
    forget: remote('forget'),
  };
}
