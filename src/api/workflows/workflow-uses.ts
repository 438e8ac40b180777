import { and, inArray, isNull } from 'drizzle-orm';
import type { CompiledNode } from '../../engine/compile.ts';
import type { Env } from '../../env.ts';
import { isExpression } from '../../expressions/template.ts';
import { aiType } from '../../nodes/ai/supplies.ts';
import { locator } from '../../nodes/fields.ts';
import { executeWorkflow } from '../../nodes/flow/execute-workflow.ts';
import { d1, database, listOf } from '../../store/database.ts';
import { errorWorkflowOf } from '../../store/publications.ts';
import { workflows } from '../../store/schema/workflows.ts';
import type { Problem, WorkflowDefinition } from '../../workflow/definition.ts';

/**
 * A warning for each sub-workflow or error workflow that is not published. It is no error, since workflows that call
 * each other could then never be published.
 */
export async function checkOtherWorkflows(
  env: Env,
  definition: WorkflowDefinition,
  nodes: CompiledNode[],
): Promise<Problem[]> {
  const uses = [
    ...nodes.map((node) => ({ id: childOf(node), node: node.node.name, field: 'workflowId' })),
    { id: errorWorkflowOf(definition), node: undefined, field: 'settings.errorWorkflow' },
  ].flatMap(({ id, ...location }) => (id ? [{ id, location }] : []));
  if (uses.length === 0) return [];
  const db = await database(env);
  const ids = listOf(uses.map(({ id }) => id));
  const rows = await d1(
    db
      .select()
      .from(workflows)
      .where(and(inArray(workflows.id, ids), isNull(workflows.deletedAt))),
  );
  return uses.flatMap(({ id, location }): Problem[] => {
    const row = rows.find((candidate) => candidate.id === id);
    if (row?.publishedVersionId) return [];
    const message = row
      ? `The workflow "${row.name}" (${id}) is not published. Publish it to let this one run it.`
      : `There is no workflow "${id}". Import it, and put its new id here.`;
    return [{ severity: 'warning', ...location, message }];
  });
}

function childOf({ definition, saved: { parameters } }: CompiledNode): string | undefined {
  const runsChild = [executeWorkflow.type, aiType('toolWorkflow')].includes(definition?.type ?? '');
  if (!runsChild || (parameters.source ?? 'database') !== 'database') return undefined;
  const id = locator().safeParse(parameters.workflowId).data;
  return id && !isExpression(id) ? id : undefined;
}
