import '../../api/without-eval.ts';
import { definitionSchema, type WorkflowDefinition } from '../../../workflow/definition.ts';
import { workflowIn } from '../../api/workflow-json.ts';
import { documentOf, withoutKeys } from './document.ts';
import { disconnect } from './links.ts';
import { freeName, type Point, placeOf, STEP, withoutNodes } from './nodes.ts';
import { renameNodes } from './rename.ts';

/** The nodes and what connects them, in the JSON that n8n puts on the clipboard. */
export function copyOf(document: WorkflowDefinition, names: readonly string[]): string {
  const others = document.nodes.map(({ name }) => name).filter((name) => !names.includes(name));
  const { nodes, connections, pinData } = withoutNodes(document, new Set(others));
  return JSON.stringify({ nodes, connections, pinData: pinData ?? {} }, null, 2);
}

/** Reads copied nodes or a whole export. Throws an error that can be shown. */
export function readFragment(text: string): WorkflowDefinition {
  const whole = workflowIn(text, '');
  const [issue] = definitionSchema.safeParse(whole).error?.issues ?? [];
  if (issue) throw new Error(`This is not a workflow's JSON. At "${issue.path.join('.')}": ${issue.message}.`);
  // The parsed copy would have its keys in the schema's order.
  const fragment = whole as WorkflowDefinition;
  const twins = [...Map.groupBy(fragment.nodes, ({ name }) => name)].find(([, nodes]) => nodes.length > 1);
  if (twins) throw new Error(`Two of these nodes are named "${twins[0]}". Give each its own name.`);
  return fragment;
}

/** Adds a fragment's nodes with their top left at `at`. Names and ids that are taken are replaced with new ones. */
export function paste(
  document: WorkflowDefinition,
  fragment: WorkflowDefinition,
  at: Point,
  newId: () => string = () => crypto.randomUUID(),
): { document: WorkflowDefinition; names: string[] } {
  const existing = new Set(document.nodes.map(({ name }) => name));
  const own = new Set(fragment.nodes.map(({ name }) => name));
  const taken = new Set([...existing, ...own]);
  const names = new Map<string, string>();
  for (const name of own.intersection(existing)) {
    const free = freeName(name, taken);
    taken.add(free);
    names.set(name, free);
  }
  const { connections } = disconnect(fragment, ({ from, to }) => !own.has(from) || !own.has(to));
  const onlyOwn = <T>(object: Record<string, T>): Record<string, T> =>
    withoutKeys(object, new Set(Object.keys(object)).difference(own));
  const added = renameNodes(
    { ...fragment, connections: onlyOwn(connections), pinData: onlyOwn(fragment.pinData ?? {}) },
    names,
  );

  const ids = new Set(document.nodes.flatMap(({ id, webhookId }) => [id, webhookId]));
  const places = added.nodes.map((node, index): Point => (node.position ? placeOf(node) : [index * STEP.x, 0]));
  const [left, top] = [Math.min(...places.map(([x]) => x)), Math.min(...places.map(([, y]) => y))];
  const nodes = added.nodes.map((node, index) => {
    const [x, y] = places[index] as Point;
    return {
      ...node,
      position: [x - left + at[0], y - top + at[1]],
      ...(node.id && ids.has(node.id) && { id: newId() }),
      ...(node.webhookId && ids.has(node.webhookId) && { webhookId: newId() }),
    };
  });
  const hasPins = Object.keys(added.pinData ?? {}).length > 0;
  return {
    names: nodes.map(({ name }) => name),
    document: {
      ...document,
      nodes: [...document.nodes, ...nodes],
      connections: { ...document.connections, ...added.connections },
      ...(hasPins && { pinData: { ...document.pinData, ...added.pinData } }),
    },
  };
}

/** Importing into an empty workflow also takes the file's name and settings. */
export function importInto(
  empty: WorkflowDefinition,
  file: WorkflowDefinition,
): { document: WorkflowDefinition; names: string[] } {
  return {
    document: { ...empty, ...documentOf(file), name: file.name || empty.name },
    names: file.nodes.map(({ name }) => name),
  };
}
