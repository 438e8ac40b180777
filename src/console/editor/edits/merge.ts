import type { WorkflowDefinition, WorkflowNode } from '../../../workflow/definition.ts';
import { linksOf } from '../../../workflow/graph.ts';
import { getOwn, isObject } from '../../../workflow/json.ts';
import { isSame } from './document.ts';
import { connect, disconnect, keyOfLink } from './links.ts';
import { freeName, nodeNamed, withoutNodes } from './nodes.ts';
import { renameNodes } from './rename.ts';

export interface Merge {
  document: WorkflowDefinition;
  /** Where both changed the same thing, as paths such as `nodes › Send › parameters › url`. */
  clashes: string[];
}

/** A three-way merge, field by field. In a conflict mine wins, except that a change wins over a removal. */
export function merge(base: WorkflowDefinition, mine: WorkflowDefinition, theirs: WorkflowDefinition): Merge {
  // Renames are applied to all sides first, so that a renamed node still merges with the other side's change to it.
  const renamings = [theirs, mine].flatMap((side) => [...renamingsFrom(base, side)]);
  const wanted = new Map(renamings.map(({ id, name }) => [id, name]));
  const [was, ours, other] = [aligned(base, wanted), aligned(mine, wanted), aligned(theirs, wanted)];

  const clashes: string[] = [];
  const join = (before: unknown, left: unknown, right: unknown, path: string[]): unknown => {
    if (isSame(before, left) || isSame(left, right)) return right;
    if (isSame(before, right)) return left;
    if (!isObject(left) || !isObject(right)) {
      if (path.at(-1) !== 'position') clashes.push(path.join(' › '));
      return left ?? right;
    }
    const earlier = isObject(before) ? before : {};
    const fields = [...new Set([...Object.keys(right), ...Object.keys(left)])].map((key) => [
      key,
      join(getOwn(earlier, key), getOwn(left, key), getOwn(right, key), [...path, key]),
    ]);
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  };
  const apart = keptApart(was, ours, other);
  const joined = join(keyed(was), keyed(apart), keyed(other), []) as ReturnType<typeof keyed>;
  // An object would reorder nodes whose names are numbers, putting them first.
  const nodes = [...namesOf(other).union(namesOf(apart))].flatMap((name) => getOwn(joined.nodes, name) ?? []);

  const [had, has] = [was, apart].map((side) => new Set(linksOf(side).map(keyOfLink))) as [Set<string>, Set<string>];
  const start = { ...joined, nodes, connections: other.connections } as WorkflowDefinition;
  const pruned = disconnect(start, (link) => had.has(keyOfLink(link)) && !has.has(keyOfLink(link)));
  const linked = linksOf(apart)
    .filter((link) => !had.has(keyOfLink(link)))
    .reduce(connect, pruned);
  const gone = namesOf(apart).union(namesOf(other)).difference(namesOf(linked));
  return { document: withoutNodes(linked, gone), clashes };
}

function namesOf({ nodes }: WorkflowDefinition): Set<string> {
  return new Set(nodes.map(({ name }) => name));
}

function renamingsFrom(base: WorkflowDefinition, side: WorkflowDefinition): WorkflowNode[] {
  const names = new Map(base.nodes.map(({ id, name }) => [id, name]));
  return side.nodes.filter(({ id, name }) => id && names.has(id) && names.get(id) !== name);
}

function aligned(side: WorkflowDefinition, wanted: Map<string | undefined, string>): WorkflowDefinition {
  const taken = namesOf(side);
  const names = new Map<string, string>();
  for (const { id, name } of side.nodes) {
    const next = wanted.get(id);
    if (next === undefined || taken.has(next)) continue;
    taken.add(next);
    names.set(name, next);
  }
  return renameNodes(side, names);
}

/** If both sides added a node under the same name, both nodes are kept. */
function keptApart(base: WorkflowDefinition, mine: WorkflowDefinition, theirs: WorkflowDefinition): WorkflowDefinition {
  const taken = namesOf(mine).union(namesOf(theirs));
  const names = new Map<string, string>();
  for (const name of namesOf(mine).intersection(namesOf(theirs)).difference(namesOf(base))) {
    if (isSame(nodeNamed(mine, name), nodeNamed(theirs, name))) continue;
    const free = freeName(name, taken);
    taken.add(free);
    names.set(name, free);
  }
  return renameNodes(mine, names);
}

function keyed(document: WorkflowDefinition): { nodes: Record<string, WorkflowNode>; connections: undefined } {
  const nodes = Object.fromEntries(document.nodes.map((node) => [node.name, node]));
  return { ...document, nodes, connections: undefined };
}
