import { routesOf } from '../../gateway/routing/routes-of.ts';
import { definitionSchema, type WorkflowDefinition } from '../../workflow/definition.ts';
import { isObject } from '../../workflow/json.ts';
import { pathOfRoute } from '../../workflow/route-path.ts';
import type { Instance } from '../instance.ts';
import { checkWorkflow } from '../workflows/check-workflow.ts';
import type { ExportedWorkflow } from '../workflows/read-export.ts';
import { isStoredAs, originOf, recordedOrigin, type StoredWorkflow, withOrigin } from './origins.ts';
import { type Resolver, repairReferences } from './references.ts';
import type { Outcome, Report } from './report.ts';

/** The import of one workflow into an instance. */
export class WorkflowImport {
  readonly exported: ExportedWorkflow;
  /** The ids, on this instance, of the workflows that it calls. */
  readonly calls = new Set<string>();
  stored: StoredWorkflow;
  outcome: Outcome;
  readonly #instance: Instance;
  readonly #resolver: Resolver;
  readonly #missing = new Set<string>();

  constructor(
    target: { instance: Instance; resolver: Resolver },
    from: ExportedWorkflow,
    to: StoredWorkflow,
    outcome: Outcome,
  ) {
    this.#instance = target.instance;
    this.#resolver = target.resolver;
    this.exported = from;
    this.stored = to;
    this.outcome = outcome;
  }

  /** Saves the export as the draft. What is published stays. */
  saveDraft(): Promise<void> {
    return this.#save(this.#repaired(this.exported.definition));
  }

  /** Publishes what ran at the source, which is not the draft if that was edited since. */
  async publish(): Promise<void> {
    const { definition } = this.exported;
    const {
      nodes,
      connections,
      settings = definition.settings,
    } = isObject(definition.activeVersion) ? definition.activeVersion : definition;
    const ran = { ...definition, nodes, connections, ...(settings ? { settings } : {}) };
    const wanted = this.#repaired(definitionSchema.safeParse(ran).success ? (ran as WorkflowDefinition) : definition);
    const { activeVersion } = this.stored;
    if (activeVersion) {
      const { nodes, connections, settings } = activeVersion;
      if (isStoredAs({ ...wanted, settings: wanted.settings ?? {} }, { ...this.stored, nodes, connections, settings }))
        return;
    }
    await this.#save(wanted);
    try {
      await this.change('POST', '/publish');
    } finally {
      await this.saveDraft();
    }
  }

  async change(method: string, path: string, body?: object): Promise<void> {
    this.stored = await this.#instance.call(method, `/workflows/${this.stored.id}${path}`, body);
    this.noteChange();
  }

  noteChange(): void {
    if (this.outcome === 'unchanged') this.outcome = 'updated';
  }

  async addTo(report: Report): Promise<void> {
    const { id, name, nodes, connections, settings, active } = this.stored;
    const { runnable, problems, credentials } = await checkWorkflow({ name, nodes, connections, settings });
    for (const needed of credentials) if (!this.#resolver.credential(needed)) report.lacks(needed, name);
    const routes = runnable ? routesOf(this.stored) : [];
    report.workflows.push({
      source: this.exported.file,
      id,
      name,
      outcome: this.outcome,
      published: active,
      runnable,
      problems,
      webhooks: routes.map((route) => `${route.method} ${this.#instance.url}${pathOfRoute(route)}`),
      missingWorkflows: [...this.#missing],
    });
  }

  async #save(definition: WorkflowDefinition): Promise<void> {
    if (isStoredAs(definition, this.stored)) return;
    await this.change('PUT', '?publishIfActive=false', { ...definition, versionId: this.stored.versionId });
  }

  #repaired(definition: WorkflowDefinition): WorkflowDefinition {
    const repaired = repairReferences(definition, {
      credential: this.#resolver.credential,
      workflow: (reference) => {
        const id = this.#resolver.workflow(reference);
        if (reference.isCalled) (id ? this.calls : this.#missing).add(id ?? reference.id);
        return id;
      },
    });
    // A save keeps the stored value of an omitted field, so these are sent empty to replace it.
    return withOrigin({ settings: {}, pinData: null, ...repaired }, recordedOrigin(this.stored));
  }
}

/** What is sent to create a workflow. References to those that do not exist yet are repaired afterwards. */
export function firstDraftOf(exported: ExportedWorkflow, resolver: Resolver): WorkflowDefinition {
  return withOrigin({ ...repairReferences(exported.definition, resolver), versionId: null }, originOf(exported));
}
