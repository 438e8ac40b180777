import { submit } from '../../execution/starting/submit.ts';
import { loadPublication } from '../../store/publications.ts';
import { type PublishedRoute, readRouteStamp, readRoutes } from '../../store/published-routes.ts';
import type { RequestContext } from '../request-context.ts';
import type { Endpoint } from './endpoint.ts';
import { createEndpoint } from './load-endpoint.ts';
import { parametersOf, RouteTable, type Target } from './route-table.ts';
import type { Match, Routes } from './routes.ts';
import { routesOf } from './routes-of.ts';
import { SharedCheck } from './shared-check.ts';

/** The coordinator refuses a stale cache hit. The refresh is only for a new, more exact path that should take over. */
const REFRESH_MS = 10_000;

interface Slot {
  check: SharedCheck;
  /** The workflow's revision when `endpoint` was loaded. */
  revision: number;
  endpoint?: Endpoint;
}

/** The isolate's copy of all routes. With all of them cached, one check serves a whole flood of unknown URLs. */
export class PublishedRoutes implements Routes {
  readonly hint = 'Check the path, and that its workflow is published.';
  readonly #check = new SharedCheck();
  #changed = 0;
  #stamp: string | undefined;
  #table = new RouteTable<PublishedRoute>([]);
  #slots = new Map<string, Slot>();

  /** Says that this isolate has changed a workflow, which may have put a fixed path in front of a parameter. */
  noteChange(): void {
    this.#changed = this.nextGeneration();
  }

  nextGeneration(): number {
    return this.#check.nextGeneration();
  }

  confirm({ env }: RequestContext, generation: number): Promise<void> {
    return this.#check.after(generation, async () => {
      const next = this.#check.nextGeneration();
      if (this.#stamp !== undefined && this.#stamp === (await readRouteStamp(env))) return;
      const { stamp, routes } = await readRoutes(env);
      // A read that stalled must not replace a later one.
      if (next !== this.#check.nextGeneration()) throw new Error('A later read of the routes has begun.');
      const slots = routes.map(keyOf).map((key) => [key, this.#slots.get(key) ?? newSlot()] as const);
      [this.#stamp, this.#table, this.#slots] = [stamp, new RouteTable(routes), new Map(slots)];
    });
  }

  async find(context: RequestContext, target: Target): Promise<Match | undefined> {
    if (this.#table.find(target)?.path.includes(':')) await this.confirm(context, this.#changed).catch(() => {});
    const route = this.#table.find(target);
    const slot = route && this.#slots.get(keyOf(route));
    if (!route || !slot) return undefined;
    if (this.#check.msSinceBegun() > REFRESH_MS)
      context.ctx.waitUntil(this.confirm(context, this.nextGeneration()).catch(() => {}));
    if (slot.revision < route.revision || slot.endpoint?.lacksCredential) {
      await slot.check.after(slot.check.nextGeneration(), () => load(context, route, slot));
    }
    const { endpoint } = slot;
    if (!endpoint?.address.paths.includes(route.path) || !endpoint.address.methods.includes(route.method)) {
      // The workflow changed after the routes were read, and another of its nodes may have the path now.
      await this.confirm(context, this.nextGeneration());
      return this.#table.find(target) === route ? undefined : this.find(context, target);
    }
    const params = parametersOf(route.path, target.segments);
    return { endpoint, params, submit: (event) => submit(context, endpoint.config, event) };
  }

  methodsAt(target: Target): string[] {
    return this.#table.methodsAt(target);
  }
}

export const publishedRoutes: PublishedRoutes = new PublishedRoutes();

async function load(context: RequestContext, route: PublishedRoute, slot: Slot): Promise<void> {
  if (slot.revision >= route.revision && !slot.endpoint?.lacksCredential) return;
  const publication = await loadPublication(context.env, route.workflowId);
  if (!publication) return;
  const { config, definition } = publication;
  const versionId = config.deleted ? null : config.versionId;
  const isServed = versionId !== null && routesOf(definition).some(({ node }) => node === route.node);
  const endpoint = isServed
    ? await createEndpoint(context.env, { config, versionId, node: route.node, mode: 'webhook' })
    : undefined;
  if (config.revision >= slot.revision) Object.assign(slot, { revision: config.revision, endpoint });
}

function newSlot(): Slot {
  return { check: new SharedCheck(), revision: -1 };
}

function keyOf({ workflowId, node }: PublishedRoute): string {
  return `${workflowId} ${node}`;
}
