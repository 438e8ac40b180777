import type { Env } from '../../env.ts';
import { logProblem } from '../../lib/log.ts';
import { CannotDecrypt } from '../../store/encryption.ts';
import { type HookRow, readHookRows, type StoredHook, sealHook, unsealHook } from '../../store/hooks.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { NodeError } from '../../workflow/errors.ts';
import { register, remove } from './service.ts';
import { loadWantedHooks, notRegistered } from './wanted.ts';

/**
 * Registers the hooks of the version to be published, and has `commit` store them with it. Whether that succeeds or
 * not, the services' registrations are then reconciled with the stored hooks.
 */
export async function changeHooks<T>(
  env: Env,
  { workflowId, next, origin }: { workflowId: string; next: WorkflowDefinition | undefined; origin: string },
  commit: (rows: HookRow[]) => Promise<T>,
): Promise<T> {
  const wanted = next ? await loadWantedHooks(env, workflowId, next, origin) : [];
  const before = await loadStoredHooks(env, workflowId);
  const created: StoredHook[] = [];
  try {
    const rows: HookRow[] = [];
    for (const hook of wanted) {
      const previous = before.find(({ type, url }) => type === hook.type && url === hook.url);
      const kept = previous?.fingerprint === hook.fingerprint ? { ...previous, ...hook } : undefined;
      const registered =
        kept ??
        (await register(env, hook, previous).catch((error) => {
          throw error instanceof NodeError ? notRegistered(hook.node, error.message, error.details) : error;
        }));
      if (!kept) created.push(registered);
      rows.push(await sealHook(env, workflowId, registered));
    }
    return await commit(rows);
  } finally {
    await reconcile(env, workflowId, before, created).catch((error) => logProblem('hooks.unsettled', error));
  }
}

/** A service's refusal is only logged: its requests to the old hook get 404 until it gives up. */
async function reconcile(env: Env, workflowId: string, before: StoredHook[], created: StoredHook[]): Promise<void> {
  const stored = await loadStoredHooks(env, workflowId);
  const isSame = (a: StoredHook) => (b: StoredHook) => a.type === b.type && a.id === b.id;
  const report = (error: unknown): void => logProblem('hooks.unsettled', error);
  for (const hook of [...before, ...created].filter((known) => !stored.some(isSame(known))))
    await remove(env, hook).catch(report);
  for (const hook of stored) {
    // A bot has only one hook, so a new hook with the same claim has replaced this one even at another URL.
    const other = created.find((found) => isSame(hook)(found) || (found.claim !== null && found.claim === hook.claim));
    const isCurrent = !other || (['url', 'secret', 'fingerprint'] as const).every((part) => other[part] === hook[part]);
    if (!isCurrent) await register(env, hook, hook).catch(report);
  }
}

/** A hook sealed under a lost key counts as absent, so that its workflow can still be changed. */
async function loadStoredHooks(env: Env, workflowId: string): Promise<StoredHook[]> {
  const opened = (await readHookRows(env, workflowId)).map((row) =>
    unsealHook(env, row).catch((error) => {
      if (error instanceof CannotDecrypt) return [];
      throw error;
    }),
  );
  return (await Promise.all(opened)).flat();
}
