import { z } from 'zod';
import { MIGRATIONS as COORDINATOR } from '../../coordinator/migrations.generated.ts';
import { MIGRATIONS as COURIER } from '../../delivery/migrations.generated.ts';
import type { Env } from '../../env.ts';
import type { BackedUpDurableObject } from '../../store/backup/backed-up-durable-object.ts';
import { callDurableObject } from '../../store/durable-objects.ts';
import { MIGRATIONS as D1 } from '../../store/migrations.generated.ts';

type Namespace = { [Name in keyof Env]: Env[Name] extends { getByName: unknown } ? Name : never }[keyof Env] & string;

interface Kind {
  /** The table whose ids are the Durable Objects' names. */
  namedBy: string;
  /** True for a Durable Object that starts executions or sends deliveries by itself. */
  restoresPaused: boolean;
}

/**
 * Work moves from a coordinator to a courier, so copying coordinators first loses none between the two copies. The
 * record covers all namespaces, so that a new one does not compile until it is listed.
 */
const NAMESPACES = {
  COORDINATORS: { namedBy: 'workflows', restoresPaused: true },
  COURIERS: { namedBy: 'subscriptions', restoresPaused: true },
  TOKENS: { namedBy: 'credentials', restoresPaused: false },
  LIMITERS: { namedBy: 'destinations', restoresPaused: false },
  RUNNERS: 'They have no storage.',
  CAPACITY: 'Coordinators report its whole state again.',
} as const satisfies Record<Namespace, Kind | string>;

export type DurableObjectStore = {
  [Name in keyof typeof NAMESPACES]: (typeof NAMESPACES)[Name] extends Kind ? Name : never;
}[keyof typeof NAMESPACES];

export const DURABLE_OBJECT_STORES: (Kind & { store: DurableObjectStore })[] = Object.entries(NAMESPACES).flatMap(
  ([store, kind]) => (typeof kind === 'string' ? [] : [{ store: store as DurableObjectStore, ...kind }]),
);

/** A table of D1, or one Durable Object. */
export const source = z.object({
  store: z.enum(['D1', ...DURABLE_OBJECT_STORES.map(({ store }) => store)]),
  name: z.string(),
});

/** How many migrations each store has had. An archive with more is from a later release. */
export const FORMATS: Record<string, number> = {
  D1: D1.length,
  COORDINATORS: COORDINATOR.length,
  COURIERS: COURIER.length,
};

/** The first page of a backup copies the Durable Object's whole storage. */
const SNAPSHOT_MS = 300_000;

export function callBackedUp<T>(
  env: Env,
  store: DurableObjectStore,
  name: string,
  call: (stub: BackedUpDurableObject) => T,
): Promise<Awaited<T>> {
  return callDurableObject(() => env[store].getByName(name), call, {
    name: `The object "${name}" of ${store}`,
    waitMs: SNAPSHOT_MS,
  });
}
