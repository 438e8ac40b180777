import { z } from 'zod';
import { MIGRATIONS as COORDINATOR } from '../../coordinator/migrations.generated.ts';
import { MIGRATIONS as COURIER } from '../../delivery/migrations.generated.ts';
import type { Env } from '../../env.ts';
import type { BackedUpDurableObject } from '../../store/backup/backed-up-durable-object.ts';
import { callDurableObject } from '../../store/durable-objects.ts';
import { MIGRATIONS as D1 } from '../../store/migrations.generated.ts';

type Namespace = { [Name in keyof Env]: Env[Name] extends { getByName: unknown } ? Name : never }[keyof Env] & string;

interface Kind {
  /** The table whose ids are the objects' names. */
  namedBy: string;
  /** It starts or sends something by itself, and so is restored paused. */
  acts: boolean;
}

/**
 * Work moves from a coordinator to a courier, so in this order none falls between two copies. A record over all
 * namespaces, so that a new one does not compile until it is listed.
 */
const NAMESPACES = {
  COORDINATORS: { namedBy: 'workflows', acts: true },
  COURIERS: { namedBy: 'subscriptions', acts: true },
  TOKENS: { namedBy: 'credentials', acts: false },
  LIMITERS: { namedBy: 'destinations', acts: false },
  RUNNERS: 'They have no storage.',
  CAPACITY: 'Coordinators tell it all anew.',
} as const satisfies Record<Namespace, Kind | string>;

export type ObjectStore = {
  [Name in keyof typeof NAMESPACES]: (typeof NAMESPACES)[Name] extends Kind ? Name : never;
}[keyof typeof NAMESPACES];

export const OBJECT_STORES: (Kind & { store: ObjectStore })[] = Object.entries(NAMESPACES).flatMap(([store, kind]) =>
  typeof kind === 'string' ? [] : [{ store: store as ObjectStore, ...kind }],
);

/** A table of D1, or one object. */
export const source = z.object({
  store: z.enum(['D1', ...OBJECT_STORES.map(({ store }) => store)]),
  name: z.string(),
});

/** How many migrations each store has had. An archive with more is from a later release. */
export const FORMATS: Record<string, number> = {
  D1: D1.length,
  COORDINATORS: COORDINATOR.length,
  COURIERS: COURIER.length,
};

export function callBackedUp<T>(
  env: Env,
  store: ObjectStore,
  name: string,
  call: (object: BackedUpDurableObject) => T,
): Promise<Awaited<T>> {
  return callDurableObject(() => env[store].getByName(name), call, { name: `The object "${name}" of ${store}` });
}
