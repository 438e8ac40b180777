import type { Instance } from '../instance.ts';
import { progress } from '../output.ts';
import { type ExportedWorkflow, idIn } from '../workflows/read-export.ts';
import { Arrival, firstDraftOf } from './arrival.ts';
import { importCredentials } from './credentials.ts';
import { recognise, recordedOrigin, type StoredWorkflow } from './origins.ts';
import type { Directory, WorkflowReference } from './references.ts';
import { Report } from './report.ts';
import type { Material } from './sources.ts';
import { tagger } from './tags.ts';

export type Publishing = 'none' | 'active' | 'all';

/** Each step first looks at what the instance has, so an import that was cut short is finished by the next. */
export async function importAll(instance: Instance, material: Material, publishing: Publishing): Promise<Report> {
  const { entries, variables } = material;
  const report = new Report();
  for (const entry of entries) {
    if (entry.kind === 'unreadable') report.failures.push({ source: entry.file, message: entry.message });
  }
  const credentials = entries.filter((entry) => entry.kind === 'credential');
  const workflows = entries.filter((entry) => entry.kind === 'workflow');
  const credential = await importCredentials(instance, credentials, report);
  await importVariables(instance, variables, report);

  const stored = await instance.list<StoredWorkflow>('/workflows');
  const pairs = recognise(workflows, stored);
  const directory: Directory = { credential, workflow: (reference) => findWorkflow(reference, pairs, stored) };
  const show = progress();
  const arrivals: Arrival[] = [];
  for (const [done, exported] of workflows.entries()) {
    show(`Stored ${done} of ${workflows.length} workflows.`);
    await report.attempt(sourceOf(exported), async () => {
      const known = pairs.get(exported);
      const workflow: StoredWorkflow =
        known ?? (await instance.call('POST', '/workflows', firstDraftOf(exported, directory)));
      pairs.set(exported, workflow);
      arrivals.push(new Arrival({ instance, directory }, exported, workflow, known ? 'unchanged' : 'created'));
    });
  }

  const addTags = tagger(instance);
  const saved = new Map<string, Arrival>();
  for (const arrival of arrivals) {
    show(`Linked ${saved.size} of ${arrivals.length} workflows.`);
    await report.attempt(sourceOf(arrival.exported), async () => {
      const { tags, isArchived } = arrival.exported.definition;
      await arrival.saveDraft();
      saved.set(arrival.stored.id, arrival);
      if (await addTags(arrival.stored, tags)) arrival.noteChange();
      if (isArchived === true && arrival.outcome === 'created') await arrival.change('POST', '/archive');
    });
  }
  for (const arrival of inPublishingOrder(saved, publishing)) {
    show(`Publishing "${arrival.stored.name}".`);
    await report.attempt(sourceOf(arrival.exported), () => arrival.publish());
  }
  for (const arrival of arrivals) await arrival.addTo(report);
  return report;
}

async function importVariables(instance: Instance, variables: Material['variables'], report: Report): Promise<void> {
  const stored = variables.length > 0 ? await instance.list<{ key: string }>('/variables') : [];
  for (const { key, value } of variables) {
    await report.attempt(`Variable "${key}"`, async () => {
      const isKnown = stored.some((variable) => variable.key === key);
      if (!isKnown) await instance.call('POST', '/variables', { key, value });
      report.variables.push({ key, outcome: isKnown ? 'unchanged' : 'created' });
    });
  }
}

/** By the id in this import, on the instance or in an earlier import. A download may lack its id, so last by name. */
function findWorkflow(
  { id, name }: WorkflowReference,
  pairs: Map<ExportedWorkflow, StoredWorkflow>,
  stored: StoredWorkflow[],
): string | undefined {
  const imported = (matches: (exported: ExportedWorkflow) => boolean): StoredWorkflow[] =>
    [...pairs].flatMap(([exported, workflow]) => (matches(exported) ? [workflow] : []));
  const candidates = [
    imported(({ definition }) => idIn(definition.id) === id),
    stored.filter((workflow) => workflow.id === id),
    stored.filter((workflow) => recordedOrigin(workflow).id === id),
    imported(({ definition }) => !idIn(definition.id) && definition.name === name),
    stored.filter((workflow) => recordedOrigin(workflow).file !== undefined && workflow.name === name),
  ];
  return candidates.find(({ length }) => length === 1)?.[0]?.id;
}

/** What a workflow calls is published before it, also where the source ran it without publishing it. */
function inPublishingOrder(arrivals: Map<string, Arrival>, publishing: Publishing): Arrival[] {
  const seen = new Set<Arrival>();
  const withCalled = (arrival: Arrival | undefined): Arrival[] => {
    if (!arrival || seen.has(arrival) || arrival.stored.isArchived) return [];
    seen.add(arrival);
    return [...[...arrival.calls].flatMap((id) => withCalled(arrivals.get(id))), arrival];
  };
  const isWanted = ({ exported }: Arrival): boolean =>
    publishing === 'all' || (publishing === 'active' && exported.definition.active !== false);
  return [...arrivals.values()].filter(isWanted).flatMap(withCalled);
}

function sourceOf({ file, definition }: ExportedWorkflow): string {
  return `${file}, workflow "${definition.name}"`;
}
