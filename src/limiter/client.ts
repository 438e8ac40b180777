import type { Env } from '../env.ts';
import { callDurableObject } from '../store/durable-objects.ts';
import type { DestinationState } from './describe.ts';
import { FOR_EVER, readDirectory, register, unregister } from './directory.ts';
import type { Limiter } from './limiter.ts';
import type { Destination, Limits } from './settings.ts';

export function callLimiter<T>(env: Env, id: Destination, call: (limiter: Limiter) => T): Promise<Awaited<T>> {
  return callDurableObject(() => env.LIMITERS.getByName(id), call, { name: `The limiter of ${id}` });
}

// In both functions, a failure halfway leaves a listed destination without limits, which blocks no caller.

export async function setLimits(env: Env, id: Destination, limits: Limits): Promise<DestinationState> {
  await register(env, id, FOR_EVER);
  return callLimiter(env, id, (limiter) => limiter.configure(limits));
}

export async function removeLimits(env: Env, id: Destination): Promise<void> {
  if (!(await readDirectory(env)).has(id)) return;
  await callLimiter(env, id, (limiter) => limiter.remove());
  await unregister(env, id);
}
