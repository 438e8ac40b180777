import type { WorkflowDefinition, WorkflowNode } from '../../../workflow/definition.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import { followRenaming, type Renaming } from './references.ts';

const INPUT_LISTS = ['options.inputs', 'workflowInputs.values'];

/** Renames several nodes at once, also in connections, pinned data, expressions and code. */
export function renameNodes(document: WorkflowDefinition, names: ReadonlyMap<string, string>): WorkflowDefinition {
  if (names.size === 0) return document;
  const anew = (name: string): string => names.get(name) ?? name;
  const before = document.nodes.map(({ name }) => name);
  const reserved = new Set(['loop', ...document.nodes.flatMap(mappedInputsOf)]);
  const renaming: Renaming = { names, before, after: before.map(anew), reserved };
  const follow = (object: JsonObject): JsonObject => followRenaming(object, renaming) as JsonObject;
  const rekeyed = <T>(object: Record<string, T>, change = (value: T): T => value): Record<string, T> =>
    Object.fromEntries(Object.entries(object).map(([name, value]) => [anew(name), change(value)]));
  const { nodes, connections, pinData, settings } = document;
  return {
    ...document,
    nodes: nodes.map((node) => {
      const parameters = node.parameters && follow(node.parameters);
      if (parameters === node.parameters && !names.has(node.name)) return node;
      return { ...node, name: anew(node.name), ...(parameters && { parameters }) };
    }),
    connections: rekeyed(connections, (kinds) =>
      Object.fromEntries(
        Object.entries(kinds).map(([kind, outputs]) => [
          kind,
          outputs.map((targets) => targets?.map((target) => ({ ...target, node: anew(target.node) })) ?? null),
        ]),
      ),
    ),
    ...(pinData && { pinData: rekeyed(pinData) }),
    ...(settings && { settings: follow(settings) }),
  };
}

function mappedInputsOf({ parameters }: WorkflowNode): string[] {
  const inputs = INPUT_LISTS.flatMap((path) => getPath(parameters, path) ?? []);
  return inputs.flatMap((input) => (isObject(input) && typeof input.name === 'string' ? [input.name] : []));
}
