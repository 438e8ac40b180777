import type { LinkKind } from '../workflow/callback-urls.ts';
import type { ExecutionMode } from '../workflow/execution.ts';
import type { Item } from '../workflow/items.ts';
import type { JsonObject } from '../workflow/json.ts';

export interface ExecutionFacts {
  id: string;
  mode: ExecutionMode;
  workflow: { id: string; name: string; active: boolean };
  timezone: string;
  resumeUrl: string;
  resumeFormUrl: string;
  /** The URL of a task or an approval. Absent where the execution cannot receive callbacks. */
  linkTo?(kind: LinkKind, waitId: string): string;
  vars: Record<string, string>;
  /** Only the variables that the operator lists. */
  env: Record<string, string>;
  /** Set in a sub-workflow. */
  parent?: { executionId: string; workflowId: string; depth: number };
}

export interface ItemSource {
  node: string;
  output: number;
  run: number;
}

/** What an expression or a Code node can see during one run of one node. The engine provides it. */
export interface Scope {
  execution: ExecutionFacts;
  now(): number;
  node: { name: string; id?: string; type: string; version: number; parameters: JsonObject };
  runIndex: number;
  /** The node's items, by input. Expressions read the first input that has any. */
  inputs: Item[][];
  sources: (ItemSource | undefined)[];
  nodeNames: readonly string[];
  /** The items that the execution began with; mapped inputs are at `json.inputs`. */
  triggerItems(): Item[];
  parametersOf(node: string): JsonObject | undefined;
  runCountOf(node: string): number;
  /** The outputs of one run of a node; by default its last run. */
  outputsOf(node: string, run?: number): Item[][] | undefined;
  /** The output of `node` that leads to the current node, when the two are connected. */
  connectedOutputOf(node: string): number | undefined;
  /** Follows paired items back from an input item. Throws a NodeError when the pairing is lost or ambiguous. */
  pairedItem(node: string, itemIndex: number): Item;
  /** What a node keeps between its runs, as `$node[name].context` shows it. */
  contextOf(node: string): JsonObject;
  /** The item of the innermost Loop Over Items that an input item descends from, and its place in the whole list. */
  loop(itemIndex: number): { item: Item; index: number } | undefined;
  /** `$execution.customData`. Changes are kept. */
  customData: Record<string, string>;
  /** Changes to the object are kept, on production runs. */
  staticData(kind: 'global' | 'node'): JsonObject;
  warn(message: string): void;
  log(line: string): void;
}

/** Where an expression is evaluated. */
export interface EvalContext {
  scope: Scope;
  itemIndex: number;
  variables?: JsonObject;
  warn(message: string): void;
}
