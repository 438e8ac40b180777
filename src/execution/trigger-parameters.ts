import type { CompiledNode } from '../engine/compile.ts';
import { ParameterReader } from '../engine/parameters/reader.ts';
import type { Env } from '../env.ts';
import { scopeOfItem } from '../expressions/item-scope.ts';
import type { WorkflowConfig } from '../workflow/config.ts';
import type { ExecutionMode } from '../workflow/execution.ts';
import { evaluator } from './evaluator.ts';
import { loadEventFacts } from './host/facts.ts';
import { loadWorkflow } from './workflows.ts';

/** A trigger's parameters, resolved and checked before there is an execution. A fault throws a NodeError. */
export async function readTrigger<P>(
  env: Env,
  { config, versionId, node, mode }: { config: WorkflowConfig; versionId: string; node: string; mode: ExecutionMode },
): Promise<{ compiled: CompiledNode; parameters: P; timezone: string }> {
  const workflow = await loadWorkflow(env, versionId);
  const compiled = workflow.compiled.nodes.get(node);
  if (!compiled) throw new Error(`The workflow has no node "${node}".`);
  const execution = await loadEventFacts(env, workflow, config, mode);
  await compiled.parameters.tree.prepare(evaluator);
  const reader = new ParameterReader(compiled.parameters, evaluator, scopeOfItem({ json: {} }, { execution, node }));
  return { compiled, parameters: reader.read(0, 1) as P, timezone: workflow.compiled.timezone ?? execution.timezone };
}
