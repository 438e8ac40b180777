import { type CompiledWorkflow, compileWorkflow } from '../engine/compile.ts';
import type { Env } from '../env.ts';
import { catalog } from '../nodes/catalog.ts';
import { mayReadVariables } from '../store/variables.ts';
import { loadVersion } from '../store/versions.ts';
import type { WorkflowDefinition } from '../workflow/definition.ts';
import { type RunSettings, runSettingsOf } from '../workflow/settings.ts';

export interface LoadedWorkflow {
  definition: WorkflowDefinition;
  compiled: CompiledWorkflow;
  settings: RunSettings;
  readsVariables: boolean;
}

// Keyed by the definition, so an entry is collected when the store's cache evicts its version.
const loaded = new WeakMap<WorkflowDefinition, LoadedWorkflow>();

export async function loadWorkflow(env: Env, versionId: string): Promise<LoadedWorkflow> {
  const definition = await loadVersion(env, versionId);
  const workflow = loaded.get(definition) ?? {
    definition,
    compiled: await compileWorkflow(definition, catalog),
    settings: runSettingsOf(definition),
    readsVariables: mayReadVariables(definition),
  };
  loaded.set(definition, workflow);
  return workflow;
}
