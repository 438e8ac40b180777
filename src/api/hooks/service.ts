import { randomBytes } from 'node:crypto';
import { Secrets } from '../../engine/secrets.ts';
import type { Env } from '../../env.ts';
import { outsideServices } from '../../execution/host/outside.ts';
import { LIMITS } from '../../limits.ts';
import { catalog } from '../../nodes/catalog.ts';
import type { AppHook, HookContext } from '../../nodes/hook.ts';
import type { Services } from '../../nodes/services.ts';
import { readCredential } from '../../store/credentials.ts';
import type { StoredHook } from '../../store/hooks.ts';
import { NodeError, StoreUnavailable } from '../../workflow/errors.ts';
import type { WantedHook } from './wanted.ts';

/** A URL keeps its secret, so that a webhook request already in flight still verifies. */
export function register(env: Env, wanted: WantedHook, previous: StoredHook | undefined): Promise<StoredHook> {
  const secret = previous?.secret ?? randomBytes(32).toString('hex');
  return callService(env, { ...wanted, secret }, async (hook, context) => ({
    ...wanted,
    id: '',
    secret,
    ...(await hook.register?.({ ...context, secret, previous })),
  }));
}

export function remove(env: Env, stored: StoredHook): Promise<void> {
  return callService(env, stored, async (hook, context) => hook.remove?.({ ...context, id: stored.id }));
}

/** A failure is a NodeError without secrets, as a service may quote what it was sent. */
async function callService<T>(
  env: Env,
  { type, version, parameters, credentialId, url, secret }: Omit<StoredHook, 'id'>,
  work: (hook: AppHook<unknown>, context: HookContext<unknown>) => Promise<T>,
): Promise<T> {
  const hook = (await catalog.find(type, version))?.trigger?.hook;
  if (!hook) throw new NodeError(`Weir no longer has the trigger "${type}".`);
  const secrets = new Secrets();
  secrets.add({ data: { secret } });
  const credential: HookContext<unknown>['credential'] = async (credentialType) => {
    const found = await readCredential(env, credentialType, { id: credentialId });
    secrets.add(found);
    return found;
  };
  const services = secrets.watch(outsideServices(env)) as Services;
  const signal = AbortSignal.timeout(LIMITS.hookRegistrationMs);
  try {
    return await work(hook, { parameters, url, credential, signal, services });
  } catch (error) {
    if (error instanceof StoreUnavailable) throw error;
    if (signal.aborted) throw new NodeError(`The service did not answer within ${LIMITS.hookRegistrationMs / 1000} s.`);
    const { message, description = '' } = secrets.describe(error, type);
    throw new NodeError(message, { description });
  }
}
