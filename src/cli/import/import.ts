import type { Instance } from '../instance.ts';
import { progress } from '../output.ts';
import { type ExportedWorkflow, idIn } from '../workflows/read-export.ts';
import { importCredentials } from './credentials.ts';
import { matchExisting, recordedOrigin, type StoredWorkflow } from './origins.ts';
import type { Resolver, WorkflowReference } from './references.ts';
import { Report } from './report.ts';
import type { ImportInput } from './sources.ts';
import { createTagger } from './tags.ts';
import { firstDraftOf, WorkflowImport } from './workflow-import.ts';

export type Publishing = 'none' | 'active' | 'all';

/** Each step first checks what the instance has, so running an interrupted import again completes it. */
export async function importAll(instance: Instance, input: ImportInput, publishing: Publishing): Promise<Report> {
  const { entries, variables } = input;
  const report = new Report();
  for (const entry of entries) {
    if (entry.kind === 'unreadable') report.failures.push({ source: entry.file, message: entry.message });
  }
  const credentials = entries.filter((entry) => entry.kind === 'credential');
  const workflows = entries.filter((entry) => entry.kind === 'workflow');
  const credential = await importCredentials(instance, credentials, report);
  await importVariables(instance, variables, report);

  const stored = await instance.list<StoredWorkflow>('/workflows');
  const pairs = matchExisting(workflows, stored);
  const resolver: Resolver = { credential, workflow: (reference) => findWorkflow(reference, pairs, stored) };
  const show = progress();
  const workflowImports: WorkflowImport[] = [];
  for (const [done, exported] of workflows.entries()) {
    show(`Stored ${done} of ${workflows.length} workflows.`);
    await report.attempt(sourceOf(exported), async () => {
      const known = pairs.get(exported);
      const workflow: StoredWorkflow =
        known ?? (await instance.call('POST', '/workflows', firstDraftOf(exported, resolver)));
      pairs.set(exported, workflow);
      workflowImports.push(
        new WorkflowImport({ instance, resolver }, exported, workflow, known ? 'unchanged' : 'created'),
      );
    });
  }

  const addTags = createTagger(instance);
  const saved = new Map<string, WorkflowImport>();
  for (const workflowImport of workflowImports) {
    show(`Linked ${saved.size} of ${workflowImports.length} workflows.`);
    await report.attempt(sourceOf(workflowImport.exported), async () => {
      const { tags, isArchived } = workflowImport.exported.definition;
      await workflowImport.saveDraft();
      saved.set(workflowImport.stored.id, workflowImport);
      if (await addTags(workflowImport.stored, tags)) workflowImport.noteChange();
      if (isArchived === true && workflowImport.outcome === 'created') await workflowImport.change('POST', '/archive');
    });
  }
  for (const workflowImport of inPublishingOrder(saved, publishing)) {
    show(`Publishing "${workflowImport.stored.name}".`);
    await report.attempt(sourceOf(workflowImport.exported), () => workflowImport.publish());
  }
  for (const workflowImport of workflowImports) await workflowImport.addTo(report);
  return report;
}

async function importVariables(instance: Instance, variables: ImportInput['variables'], report: Report): Promise<void> {
  const stored = variables.length > 0 ? await instance.list<{ key: string }>('/variables') : [];
  for (const { key, value } of variables) {
    await report.attempt(`Variable "${key}"`, async () => {
      const isKnown = stored.some((variable) => variable.key === key);
      if (!isKnown) await instance.call('POST', '/variables', { key, value });
      report.variables.push({ key, outcome: isKnown ? 'unchanged' : 'created' });
    });
  }
}

/**
 * Matches by id in this import, on the instance or in an earlier import, and last by name, as a download may lack an
 * id.
 */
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

/** Sub-workflows are published before their callers, even those that the source ran unpublished. */
function inPublishingOrder(workflowImports: Map<string, WorkflowImport>, publishing: Publishing): WorkflowImport[] {
  const seen = new Set<WorkflowImport>();
  const withCalled = (workflowImport: WorkflowImport | undefined): WorkflowImport[] => {
    if (!workflowImport || seen.has(workflowImport) || workflowImport.stored.isArchived) return [];
    seen.add(workflowImport);
    return [...[...workflowImport.calls].flatMap((id) => withCalled(workflowImports.get(id))), workflowImport];
  };
  const isWanted = ({ exported }: WorkflowImport): boolean =>
    publishing === 'all' || (publishing === 'active' && exported.definition.active !== false);
  return [...workflowImports.values()].filter(isWanted).flatMap(withCalled);
}

function sourceOf({ file, definition }: ExportedWorkflow): string {
  return `${file}, workflow "${definition.name}"`;
}
