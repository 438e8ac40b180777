import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { draftOf } from '../../api/workflows/draft.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { isObject, type Json } from '../../workflow/json.ts';
import { type ExportedWorkflow, idIn } from '../workflows/read-export.ts';

/** A workflow as the API gives it. */
export type StoredWorkflow = WorkflowDefinition & {
  id: string;
  versionId: string;
  active: boolean;
  tags: { id: string; name: string }[];
  activeVersion: (Pick<WorkflowDefinition, 'nodes' | 'connections' | 'settings'> & { versionId: string }) | null;
};

/** Stored in a workflow's `meta.importedFrom`, so that a later import can match it. */
interface Origin {
  v: 1;
  id?: string;
  instanceId?: string;
  file?: string;
}

export function originOf({ file, definition }: ExportedWorkflow): Origin {
  const [id, instanceId] = [idIn(definition.id), idIn(metaOf(definition).instanceId)];
  return { v: 1, ...(id ? { id } : { file: basename(file) }), ...(instanceId && { instanceId }) };
}

export function recordedOrigin(workflow: WorkflowDefinition): Partial<Origin> {
  const { importedFrom } = metaOf(workflow);
  return isObject(importedFrom) ? importedFrom : {};
}

export function withOrigin(definition: WorkflowDefinition, origin: Partial<Origin>): WorkflowDefinition {
  return origin.v ? { ...definition, meta: { ...metaOf(definition), importedFrom: origin } } : definition;
}

/** Whether saving `sent` would change nothing. */
export function isStoredAs(sent: WorkflowDefinition, stored: WorkflowDefinition): boolean {
  const previous = draftOf(stored as Json).definition;
  return isDeepStrictEqual(draftOf(sent as Json, previous).definition, previous);
}

type Matcher = (
  exported: WorkflowDefinition,
  origin: Origin,
  stored: StoredWorkflow,
  recorded: Partial<Origin>,
) => boolean;

const hasSameId = (origin: Origin, recorded: Partial<Origin>): boolean =>
  origin.id !== undefined &&
  origin.id === recorded.id &&
  (!origin.instanceId || !recorded.instanceId || origin.instanceId === recorded.instanceId);

/** The most reliable first. A matching name alone is never enough to overwrite a workflow. */
const MATCHERS: Matcher[] = [
  (_, origin, stored) => origin.id === stored.id,
  ({ name, nodes }, origin, stored, recorded) =>
    name === stored.name && origin.id === recorded.id && isDeepStrictEqual(nodes, stored.nodes),
  ({ name }, origin, stored, recorded) => name === stored.name && hasSameId(origin, recorded),
  // Numeric ids are not unique across instances: every older one has a workflow with the id 1.
  (_, origin, _stored, recorded) => hasSameId(origin, recorded) && !/^\d+$/.test(origin.id ?? ''),
  ({ name }, origin, stored, recorded) => name === stored.name && !origin.id && origin.file === recorded.file,
  ({ name, nodes, connections }, origin, stored) =>
    name === stored.name && !origin.id && isStoredAs({ name, nodes, connections }, stored),
];

/** Pairs each exported workflow with its existing copy on the instance, if any. */
export function matchExisting(
  all: ExportedWorkflow[],
  stored: StoredWorkflow[],
): Map<ExportedWorkflow, StoredWorkflow> {
  const pairs = new Map<ExportedWorkflow, StoredWorkflow>();
  const oldestFirst = stored.toSorted((a, b) => String(a.createdAt).localeCompare(String(b.createdAt)));
  const unclaimed = new Map(oldestFirst.map((workflow) => [workflow, recordedOrigin(workflow)]));
  for (const matches of MATCHERS) {
    for (const exported of all.filter((candidate) => !pairs.has(candidate))) {
      const origin = originOf(exported);
      const [found] = unclaimed.entries().find((entry) => matches(exported.definition, origin, ...entry)) ?? [];
      if (!found) continue;
      pairs.set(exported, found);
      unclaimed.delete(found);
    }
  }
  return pairs;
}

function metaOf({ meta }: WorkflowDefinition): Record<string, unknown> {
  return isObject(meta) ? meta : {};
}
