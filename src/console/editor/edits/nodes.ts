import type { WorkflowDefinition, WorkflowNode } from '../../../workflow/definition.ts';
import { linksOf } from '../../../workflow/graph.ts';
import { getOwn, isObject, type JsonObject } from '../../../workflow/json.ts';
import { CARD, STICKY_NOTE } from '../../graph/flow.ts';
import { withoutKeys } from './document.ts';
import { connect, disconnect } from './links.ts';

export type Point = [x: number, y: number];

/** The distance between neighbouring nodes. */
export const STEP = { x: 224, y: 96 };

export function nodeNamed({ nodes }: WorkflowDefinition, name: string | undefined): WorkflowNode | undefined {
  return nodes.find((node) => node.name === name);
}

export function placeOf({ position: [x = 0, y = 0] = [] }: WorkflowNode): Point {
  return [x, y];
}

/** As in n8n, the second "Code" is "Code1". */
export function freeName(wanted: string, taken: ReadonlySet<string>): string {
  const stem = wanted.replace(/\d+$/, '');
  let name = wanted;
  for (let number = 1; taken.has(name); number++) name = stem + number;
  return name;
}

/** The nearest place at or below `wanted` where a node covers no other. */
export function freePlace({ nodes }: WorkflowDefinition, [x, wantedY]: Point): Point {
  const places = nodes.filter(({ type }) => type !== STICKY_NOTE).map(placeOf);
  let y = wantedY;
  const isCovered = ([left, top]: Point): boolean => Math.abs(left - x) < CARD.width && Math.abs(top - y) < CARD.height;
  while (places.some(isCovered)) y += STEP.y;
  return [Math.round(x), Math.round(y)];
}

/** A field that `change` gives as `undefined` is removed. */
export function updateNodes(
  document: WorkflowDefinition,
  names: readonly string[],
  change: (node: WorkflowNode) => Partial<WorkflowNode>,
): WorkflowDefinition {
  if (names.length === 0) return document;
  const changed = (node: WorkflowNode): WorkflowNode =>
    Object.fromEntries(
      Object.entries({ ...node, ...change(node) }).filter(([, value]) => value !== undefined),
    ) as WorkflowNode;
  return { ...document, nodes: document.nodes.map((node) => (names.includes(node.name) ? changed(node) : node)) };
}

/** Disables them all, or enables them if all are disabled. */
export function toggleDisabled(document: WorkflowDefinition, names: readonly string[]): WorkflowDefinition {
  const disables = document.nodes.some(({ name, disabled }) => names.includes(name) && !disabled);
  return updateNodes(document, names, () => ({ disabled: disables || undefined }));
}

/** Where a removed node had one connection in and one out, its neighbours are joined. */
export function removeNodes(document: WorkflowDefinition, names: readonly string[]): WorkflowDefinition {
  return withoutNodes(names.reduce(bypass, document), new Set(names));
}

export function withoutNodes(document: WorkflowDefinition, names: ReadonlySet<string>): WorkflowDefinition {
  if (names.size === 0) return document;
  const { connections } = disconnect(document, ({ from, to }) => names.has(from) || names.has(to));
  return {
    ...document,
    nodes: document.nodes.filter(({ name }) => !names.has(name)),
    connections: withoutKeys(connections, names),
    ...(document.pinData && { pinData: withoutKeys(document.pinData, names) }),
  };
}

function bypass(document: WorkflowDefinition, name: string): WorkflowDefinition {
  const links = linksOf(document).filter(({ kind }) => kind === 'main');
  const [entering, ...moreIn] = links.filter(({ to }) => to === name);
  const [leaving, ...moreOut] = links.filter(({ from }) => from === name);
  if (!entering || !leaving || moreIn.length + moreOut.length > 0 || entering.from === leaving.to) return document;
  const without = disconnect(document, ({ from, to }) => from === name || to === name);
  return connect(without, { ...entering, to: leaving.to, input: leaving.input });
}

/** The JSON of each pinned item. Older exports pin the bare objects, newer ones whole items. */
export function pinsOf({ pinData }: Pick<WorkflowDefinition, 'pinData'>, name: string): JsonObject[] | undefined {
  const pinned = getOwn(pinData ?? {}, name);
  if (!Array.isArray(pinned)) return undefined;
  return pinned.filter((entry) => isObject(entry)).map((entry) => (isObject(entry.json) ? entry.json : entry));
}

export function pin(document: WorkflowDefinition, name: string, items: JsonObject[] | undefined): WorkflowDefinition {
  const { pinData } = document;
  if (!items) return { ...document, pinData: withoutKeys(pinData ?? {}, new Set([name])) };
  return { ...document, pinData: { ...pinData, [name]: items.map((json) => ({ json })) } };
}
