import type { Event } from '../../execution/starting/start.ts';
import { submit, type Verdict } from '../../execution/starting/submit.ts';
import { loadPublication } from '../../store/publications.ts';
import { claimListener, readListening, settleListener } from '../../store/test-listeners.ts';
import { loadVersion } from '../../store/versions.ts';
import type { Call } from '../call.ts';
import { createEndpoint, type Endpoint } from './endpoint.ts';
import { parametersOf, RouteTable, type Target } from './route-table.ts';
import type { Match, Routes } from './routes.ts';
import { type RouteEntry, routesOf } from './routes-of.ts';
import { SharedCheck } from './shared-check.ts';

type DraftRoute = RouteEntry & { workflowId: string; versionId: string };

/** The test URLs: the routes of the drafts that listen for a call. Any isolate may get it, so D1 is asked each time. */
export class ListeningRoutes implements Routes {
  readonly hint = 'A test URL takes one call, after POST /api/v1/workflows/{id}/test-listener.';
  readonly #check = new SharedCheck();
  #table = new RouteTable<DraftRoute>([]);

  ticket(): number {
    return this.#check.ticket();
  }

  confirm({ env }: Call, ticket: number): Promise<void> {
    return this.#check.after(ticket, async () => {
      const drafts = (await readListening(env)).map(async (draft) =>
        routesOf(await loadVersion(env, draft.versionId)).map((route) => ({
          ...route,
          ...draft,
          surface: `${route.surface}-test`,
        })),
      );
      this.#table = new RouteTable((await Promise.all(drafts)).flat());
    });
  }

  async find(call: Call, target: Target): Promise<Match | undefined> {
    await this.confirm(call, this.ticket());
    const route = this.#table.find(target);
    const publication = route && (await loadPublication(call.env, route.workflowId));
    if (!route || !publication) return undefined;
    const { versionId, node } = route;
    const endpoint = await createEndpoint(call.env, { config: publication.config, versionId, node, mode: 'manual' });
    return {
      endpoint,
      params: parametersOf(route.path, target.segments),
      submit: (event) => submitOnce(call, endpoint, event),
    };
  }

  methodsAt(target: Target): string[] {
    return this.#table.methodsAt(target);
  }
}

async function submitOnce(call: Call, { config }: Endpoint, event: Event): Promise<Verdict> {
  if (!(await claimListener(call.env, config.workflowId))) return { outcome: 'stale' };
  let executionId: string | undefined;
  try {
    const verdict = await submit(call, config, event);
    if (verdict.outcome === 'accepted') executionId = verdict.executionId;
    return verdict;
  } finally {
    await settleListener(call.env, config.workflowId, executionId);
  }
}
