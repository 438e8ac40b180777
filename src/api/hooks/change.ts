import type { Env } from '../../env.ts';
import { logProblem } from '../../lib/log.ts';
import { CannotDecrypt } from '../../store/encryption.ts';
import { type HookRow, readHookRows, type StoredHook, sealHook, unsealHook } from '../../store/hooks.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { NodeError } from '../../workflow/errors.ts';
import { register, remove } from './service.ts';
import { notRegistered, wantedHooks } from './wanted.ts';

/**
 * Registers the hooks of the version to be published, and has `commit` store them with it. Whether that succeeds or
 * not, the services are then brought in line with what is stored.
 */
export async function changeHooks<T>(
  env: Env,
  { workflowId, next, origin }: { workflowId: string; next: WorkflowDefinition | undefined; origin: string },
  commit: (rows: HookRow[]) => Promise<T>,
): Promise<T> {
  const wanted = next ? await wantedHooks(env, workflowId, next, origin) : [];
  const before = await storedHooks(env, workflowId);
  const made: StoredHook[] = [];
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
      if (!kept) made.push(registered);
      rows.push(await sealHook(env, workflowId, registered));
    }
    return await commit(rows);
  } finally {
    await settle(env, workflowId, before, made).catch((error) => logProblem('hooks.unsettled', error));
  }
}

/** A service that refuses stops nothing here: its deliveries get 404 until it gives up. */
async function settle(env: Env, workflowId: string, before: StoredHook[], made: StoredHook[]): Promise<void> {
  const stored = await storedHooks(env, workflowId);
  const isSame = (a: StoredHook) => (b: StoredHook) => a.type === b.type && a.id === b.id;
  const report = (error: unknown): void => logProblem('hooks.unsettled', error);
  for (const hook of [...before, ...made].filter((known) => !stored.some(isSame(known))))
    await remove(env, hook).catch(report);
  for (const hook of stored) {
    // A bot has one hook, so one at another URL has replaced it too.
    const other = made.find((found) => isSame(hook)(found) || (found.claim !== null && found.claim === hook.claim));
    const isCurrent = !other || (['url', 'secret', 'fingerprint'] as const).every((part) => other[part] === hook[part]);
    if (!isCurrent) await register(env, hook, hook).catch(report);
  }
}

/** One that was sealed under a lost key counts as absent, so that its workflow can still be changed. */
async function storedHooks(env: Env, workflowId: string): Promise<StoredHook[]> {
  const opened = (await readHookRows(env, workflowId)).map((row) =>
    unsealHook(env, row).catch((error) => {
      if (error instanceof CannotDecrypt) return [];
      throw error;
    }),
  );
  return (await Promise.all(opened)).flat();
}
