import { callCoordinator } from '../../coordinator/client.ts';
import type { Admission, ErrandOf, Findings, Ticked } from '../../coordinator/protocol.ts';
import { toRunError } from '../../engine/run-error.ts';
import { Secrets } from '../../engine/secrets.ts';
import { beginState } from '../../engine/state.ts';
import type { Env } from '../../env.ts';
import { servicesFor } from '../../execution/host/services.ts';
import { changesBetween } from '../../execution/host/static-data.ts';
import { admissionOf, type Event } from '../../execution/starting/start.ts';
import { readTrigger } from '../../execution/trigger-parameters.ts';
import { LIMITS } from '../../limits.ts';
import type { PollContext, TriggerClock } from '../../nodes/definition.ts';
import { fileStore, removeObjects } from '../../store/files.ts';
import { credentialReferenceOf, type WorkflowNode } from '../../workflow/definition.ts';
import { Backoff, StoreUnavailable } from '../../workflow/errors.ts';
import { getOwn } from '../../workflow/json.ts';

type Tick = ErrandOf<'tick'>;

/** A tick that is later than this stands for all that have come due since, so that no burst follows an outage. */
const CATCH_UP_MS = 5000;
/** When a schedule that cannot be read is looked at again. */
const READ_AGAIN_MS = 3_600_000;

interface TimedNode {
  node: WorkflowNode;
  clock: TriggerClock<unknown>;
  parameters: unknown;
  timezone: string;
}

/** Works out what a tick starts and when the next is due. Nothing changes until the coordinator settles it. */
export async function tick(env: Env, errand: Tick): Promise<Findings> {
  const { at, since } = errand;
  const secrets = new Secrets();
  let next: Ticked['next'] = { errand: { ...errand, at: undefined }, dueAt: Date.now() + READ_AGAIN_MS };
  try {
    const timed = await timedNodeOf(env, errand);
    const { clock, parameters, timezone } = timed;
    const now = Date.now();
    // A first errand that is itself late must still find the ticks from `since` on.
    const after = at === undefined ? since : now - at > CATCH_UP_MS ? now : at;
    const dueAt = clock.next({ parameters, timezone, since, after });
    next = dueAt === undefined ? undefined : { errand: { ...errand, at: dueAt }, dueAt };
    const found = at === undefined ? { admissions: [] } : await poll(env, errand, timed, { at, secrets });
    return { ticked: { ...found, next } };
  } catch (error) {
    if (error instanceof StoreUnavailable) throw error;
    // A destination's limit holds the poll back. The cursor stays, so the next tick finds what this one would have.
    if (error instanceof Backoff) return { ticked: { admissions: [], next } };
    // As a failed execution, the fault shows in the history and reaches the error workflow.
    const state = beginState([{ node: errand.node, items: [] }]);
    state.cursor.error = secrets.hide(toRunError(error, errand.node));
    return { ticked: { admissions: [await admissionFor(env, errand, [], { state })], next } };
  }
}

async function timedNodeOf(env: Env, { config, node }: Tick): Promise<TimedNode> {
  const { compiled, ...read } = await readTrigger(env, {
    config,
    versionId: config.versionId ?? '',
    node,
    mode: 'trigger',
  });
  const clock = compiled.definition?.trigger?.clock;
  if (!clock) throw new Error(`The node "${node}" does not go by the clock.`);
  return { node: compiled.node, clock, ...read };
}

async function poll(
  env: Env,
  errand: Tick,
  { node, clock, parameters, timezone }: TimedNode,
  { at, secrets }: { at: number; secrets: Secrets },
): Promise<Omit<Ticked, 'next'>> {
  const { workflowId } = errand.config;
  const prefix = `events/${crypto.randomUUID()}/`;
  const objectPrefixes: string[] = [];
  const services = servicesFor(
    env,
    undefined,
    workflowId,
    fileStore(env.BUCKET, prefix, () => objectPrefixes.splice(0, 1, prefix)),
  );
  const scope = `node:${node.name}`;
  const before = clock.hasCursor ? await callCoordinator(env, workflowId, (to) => to.staticData()) : {};
  const context: PollContext<unknown> = {
    node,
    parameters,
    timezone,
    since: errand.since,
    at,
    now: Date.now(),
    cursor: structuredClone(getOwn(before, scope) ?? {}),
    services,
    signal: AbortSignal.timeout(LIMITS.outsideCallMs),
    async credential(type) {
      const credential = await services.credential(type, credentialReferenceOf(node, type) ?? {});
      secrets.add(credential);
      return credential;
    },
  };
  let admissions: Admission[] = [];
  try {
    const items = await clock.poll(context);
    const staticData = changesBetween(before, { ...before, [scope]: context.cursor });
    if (items.length > 0) admissions = [await admissionFor(env, errand, items, { objectPrefixes })];
    return { admissions, staticData };
  } finally {
    if (admissions.length === 0) await removeObjects(env.BUCKET, objectPrefixes).catch(() => undefined);
  }
}

async function admissionFor(
  env: Env,
  { config, node }: Tick,
  items: Event['start']['items'],
  rest: Partial<Event>,
): Promise<Admission> {
  const event: Event = { mode: 'trigger', versionId: config.versionId ?? '', start: { node, items }, ...rest };
  return (await admissionOf({ env }, config, event)).admission;
}
