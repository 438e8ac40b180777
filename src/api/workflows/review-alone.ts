import { checkWorkflow, startsOf } from '../../engine/checking/check.ts';
import { type CompiledNode, type CompiledWorkflow, compileWorkflow } from '../../engine/compile.ts';
import { type RouteEntry, routeKey, routesOf } from '../../gateway/routing/routes-of.ts';
import { catalog } from '../../nodes/catalog.ts';
import type { Problem, WorkflowDefinition } from '../../workflow/definition.ts';
import { isError } from '../../workflow/problems.ts';

const NO_TRIGGER: Problem = { severity: 'error', message: 'Nothing starts it. Add a trigger, such as a Webhook node.' };

export interface Review {
  workflow: CompiledWorkflow;
  /** The enabled nodes without an error. */
  validNodes: CompiledNode[];
  routes: RouteEntry[];
  problems: Problem[];
}

/** The part of publishing's checks that needs no instance. `weir check` applies it too. */
export async function reviewAlone(definition: WorkflowDefinition): Promise<Review> {
  const found = await checkWorkflow(definition, catalog);
  const refused = new Set(found.filter(isError).map(({ node }) => node));
  const workflow = await compileWorkflow(definition, catalog);
  if (refused.size === 0 && startsOf(workflow) === 'never') found.push(NO_TRIGGER);
  const validNodes = [...workflow.nodes.values()].filter(({ node }) => !node.disabled && !refused.has(node.name));
  const routes = routesOf({ ...definition, nodes: validNodes.map(({ node }) => node) });
  return { workflow, validNodes, routes, problems: [...found, ...sharedPaths(routes)] };
}

function sharedPaths(routes: RouteEntry[]): Problem[] {
  return [...Map.groupBy(routes, routeKey).values()].flatMap(([first, ...others]) =>
    others.map(({ method, surface, path, node }): Problem => {
      const message = `${method} /${surface}/${path} is also the path of "${first?.node}". Give each its own.`;
      return { severity: 'error', node, field: 'path', message };
    }),
  );
}
