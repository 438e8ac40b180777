import { isDeepStrictEqual } from 'node:util';
import { withPlainChoices } from '../expressions/written.ts';
import { getOwn, type JsonObject } from '../workflow/json.ts';
import type { NodeDefinition, SavedNode } from './definition.ts';

export interface NodeType {
  type: string;
  /** The newest. */
  version: number;
  title: string;
  summary: string;
  group: string;
  trigger?: string;
  supplies?: string;
}

/** What an editor must know of one node, which follows from its type, version and parameters. */
export interface NodeDescription {
  title: string;
  trigger?: string;
  inputs: number;
  outputs: number;
  outputNames?: readonly string[];
  /** The types of credential that it needs. */
  credentials: string[];
  /** For a sub-node, the kind of its connection. */
  supplies?: string;
  /** The kinds of sub-node that it takes. */
  accepts: string[];
  /** The version that the type's schema describes. */
  newestVersion: number;
  /** The parameters in the newest version's format. Absent when they need no change. */
  upgraded?: JsonObject;
  /** The string values that the node assumes for omitted fields, such as an operation that another field implies. */
  implied: JsonObject;
}

export function describeNode(definition: NodeDefinition, written: SavedNode): NodeDescription {
  const { title, trigger, outputNames, supply, accepts = [] } = definition;
  const newestVersion = Math.max(...definition.versions);
  const upgrade = (node: SavedNode): JsonObject => definition.upgrade?.(node) ?? node.parameters;
  const plain = { ...written, parameters: withPlainChoices(written.parameters) };
  const saved = { ...written, parameters: orElse(() => upgrade(plain), written.parameters) };
  const count = (fact: number | ((saved: SavedNode) => number)): number =>
    typeof fact === 'number' ? fact : orElse(() => fact(saved), 1);
  const readAsNewest = (parameters: JsonObject): JsonObject =>
    orElse(() => upgrade({ parameters, version: newestVersion }), parameters);
  const outputs = count(definition.outputs ?? 1);
  const upgraded = toNewestFormat(plain.parameters, saved.parameters, readAsNewest);
  const loop = definition.loopOutput?.(saved);
  return {
    title,
    trigger: trigger?.kind,
    inputs: count(definition.inputs ?? (trigger ? 0 : 1)),
    outputs,
    outputNames: outputs === 2 && loop !== undefined ? ['done', 'done'].with(loop, 'loop') : outputNames,
    credentials: orElse(() => definition.credentials?.(saved) ?? [], []),
    supplies: supply?.kind,
    accepts: [...new Set([...orElse(() => definition.needs?.(saved) ?? [], []), ...accepts])],
    newestVersion,
    upgraded,
    implied: Object.fromEntries(
      Object.entries(saved.parameters).filter(
        ([name, value]) => typeof value === 'string' && !Object.hasOwn(upgraded ?? written.parameters, name),
      ),
    ),
  };
}

/** `upgrade` may return an internal format, so a field keeps its written value wherever that value means the same. */
function toNewestFormat(
  written: JsonObject,
  upgraded: JsonObject,
  read: (parameters: JsonObject) => JsonObject,
): JsonObject | undefined {
  const asNewest = read(written);
  if (isDeepStrictEqual(asNewest, upgraded)) return undefined;
  const fields = Object.entries(upgraded).map(([name, value]) => {
    const readsAlike = isDeepStrictEqual(getOwn(asNewest, name), value);
    return [name, (readsAlike ? getOwn(written, name) : undefined) ?? value];
  });
  // Keeps fields that `upgrade` does not use, such as a tool's description, which the node reads as written.
  const unusedFields = Object.entries(written).filter(([name]) => {
    const { [name]: _left, ...others } = written;
    return !Object.hasOwn(upgraded, name) && isDeepStrictEqual(read(others), asNewest);
  });
  return Object.fromEntries([...unusedFields, ...fields]);
}

/** A draft may hold parameters that cannot be read. The check of the workflow reports them. */
function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}
