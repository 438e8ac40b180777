import { callCoordinator } from '../../coordinator/client.ts';
import type { Admission, AdmissionResult, RequestRecord } from '../../coordinator/protocol.ts';
import type { EngineState } from '../../engine/state.ts';
import type { Env } from '../../env.ts';
import { removeObjects } from '../../store/files.ts';
import { isInR2, packText } from '../../store/packed.ts';
import { openingOf, type SavedState, StateWriter } from '../../store/saved-state.ts';
import type { WorkflowConfig } from '../../workflow/config.ts';
import type { ExecutionLinks, ExecutionMode, Start } from '../../workflow/execution.ts';
import { eventFacts } from '../host/facts.ts';
import { loadWorkflow } from '../workflows.ts';
import { Carpool } from './carpool.ts';
import { boundedKey, flowKeysOf } from './flow-keys.ts';

/** Something that should become an execution. */
export interface Event {
  mode: ExecutionMode;
  versionId: string;
  /** The keys of flow control are worked out from its first item. */
  start: Start;
  /** To go on from here, as a retry or a partial run does, and not from `start`. */
  state?: EngineState;
  /** A sender waits for the workflow's answer. */
  awaited?: boolean;
  /** The sender is not held for that answer, and comes back for it. */
  fetchesAnswer?: boolean;
  deduplicate?: Admission['deduplicate'];
  request?: RequestRecord;
  /** Prefixes of R2 keys that were written for this event, and go when the execution does. */
  objectPrefixes?: string[];
  links?: ExecutionLinks;
}

export interface Place {
  env: Env;
  /** The origin of the request that brought the event. */
  origin?: string;
  /** With it, simultaneous requests share their calls to the coordinator. */
  ctx?: Pick<ExecutionContext, 'waitUntil'>;
}

const admissions = new Carpool<Admission, AdmissionResult>();

/** Commits an event to its coordinator. When this gives `accepted`, the execution will run whatever happens next. */
export async function startExecution(
  { env, origin, ctx }: Place,
  config: WorkflowConfig,
  event: Event,
  { wantsLease = false, ahead, objectPrefix }: Pick<Admission, 'wantsLease' | 'ahead'> & { objectPrefix?: string } = {},
): Promise<AdmissionResult> {
  const { admission, ownPrefixes } = await admissionOf({ env, origin }, config, event, objectPrefix);
  // A call that failed may have stored the event. Whether to risk a second copy is for the sender to decide.
  const admit = (all: Admission[]): Promise<AdmissionResult[]> =>
    callCoordinator(env, config.workflowId, (to) => to.admit(config, all), { repeatable: false });
  const own = { ...admission, wantsLease, ahead };
  const result = ctx
    ? await admissions.ride(ctx, `${config.workflowId} ${config.revision}`, own, admit)
    : (await admit([own]))[0];
  if (!result) throw new Error('The coordinator gave no verdict.');
  if (result.outcome !== 'accepted') await removeObjects(env.BUCKET, ownPrefixes).catch(() => undefined);
  return result;
}

/** Stores what is too large for a row. `ownPrefixes` are its objects and those of `earlier`, which no one else has. */
export async function admissionOf(
  { env, origin }: Place,
  config: WorkflowConfig,
  event: Event,
  earlier?: string,
): Promise<{ admission: Admission; ownPrefixes: string[] }> {
  const { mode, versionId, start, deduplicate, request, awaited = false } = event;
  const facts = async () => eventFacts(env, await loadWorkflow(env, versionId), config, mode);
  const keys = await flowKeysOf(config.flow, start, facts);
  const prefix = `events/${crypto.randomUUID()}/`;
  const { state, bytes, wroteObjects } = await saveBeginning(env.BUCKET, prefix, event);
  const ownPrefixes = [earlier, wroteObjects ? prefix : undefined].filter((own) => own !== undefined);
  const objectPrefixes = [...(event.objectPrefixes ?? []), ...ownPrefixes];
  const admission: Admission = {
    mode,
    versionId,
    state,
    bytes,
    keys,
    awaited,
    deduplicate: deduplicate && { ...deduplicate, key: boundedKey(deduplicate.key) },
    request,
    links: objectPrefixes.length > 0 ? { ...event.links, objectPrefixes } : event.links,
    origin: env.WEIR_PUBLIC_URL ? undefined : origin,
  };
  return { admission, ownPrefixes };
}

async function saveBeginning(
  bucket: R2Bucket,
  prefix: string,
  { start, state }: Event,
): Promise<{ state: SavedState; bytes: number; wroteObjects: boolean }> {
  if (state) {
    const writer = new StateWriter(bucket, prefix);
    return { state: await writer.save(state), bytes: 0, wroteObjects: writer.wroteObjects };
  }
  const opening = openingOf(start);
  const journal = await packText(bucket, prefix, opening);
  return { state: { journal, cursor: null }, bytes: opening.length, wroteObjects: isInR2(journal) };
}
