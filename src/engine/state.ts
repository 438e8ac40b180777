import type { ItemSource } from '../expressions/scope.ts';
import type { NodeErrorDetails } from '../workflow/errors.ts';
import type { Resumption, Start } from '../workflow/execution.ts';
import type { Item } from '../workflow/items.ts';
import type { Json, JsonObject } from '../workflow/json.ts';

/** A node to run, and where each input's items are. Without sources it begins a branch. */
export type Task = { node: string; sources: (ItemSource | null)[] };

export type RunError = { message: string; node?: string } & NodeErrorDetails;

export type Notes = { logs?: string[]; warnings?: string[] };

/** One run of one node. With both `error` and `outputs`, the node failed and its settings let the execution go on. */
export type NodeRun = Task &
  Notes & {
    type: 'run';
    startTime: number;
    executionTime: number;
    outputs?: Item[][];
    /** The outputs are the items of this node's `start` entry, which are not stored twice. */
    asReceived?: true;
    pinned?: true;
    error?: RunError;
  };

/** One call of a sub-node. Without `kind` and `serves`, a node in the flow of items made the call itself. */
export type SubRun = {
  node: string;
  kind?: string;
  serves?: string;
  startTime: number;
  executionTime: number;
  input: JsonObject;
  output?: JsonObject;
  error?: RunError;
  warnings?: string[];
};

/** An item that ended before an earlier one did, or whose failure fails the node once the others are sent. */
export type ItemEnding = { type: 'itemEnding'; itemIndex: number; outputs: Item[][]; error?: RunError };

export type JournalEntry =
  | { type: 'start'; node: string; items: Item[]; output: number; warnings?: string[] }
  | NodeRun
  | { type: 'step'; key: string; value: Json }
  | { type: 'subRun'; key: string; value: SubRun }
  | { type: 'resumed'; key: string; resumption: Resumption }
  /** The outputs of items that a node finished before it was interrupted. */
  | ({ type: 'items'; outputs: Item[][] } & Notes)
  | ItemEnding
  | { type: 'overflow'; entries: Backlog<Task | ItemSource> };

/** A list in the cursor. A number stands for further entries, which are at that place in the journal. */
export type Backlog<T> = (T | number)[];

/** A node run in progress. Stored as `cursor.turn`. */
export type Turn = {
  task: Task;
  startTime: number;
  failedTries: number;
  /** Where this try's entries begin in the journal. */
  from: number;
  /** How many input items those entries cover. */
  itemsDone: number;
  /** Without `key` the wait is the engine's own, and the node is not told of it. */
  waiting?: { reason: string; until?: number; key?: string };
};

export type Cursor = {
  /** The version of the cursor's and the journal's format. */
  v: 1;
  /** The format of its idempotency keys. An execution from before that field keeps the first format. */
  keyFormat?: 2;
  queue: Backlog<Task>;
  /** Nodes that have items on some of their inputs, and wait for the others. */
  joins: { node: string; inputs: Backlog<ItemSource>[] }[];
  turn?: Turn;
  /** What nodes keep between their runs, by name. */
  kept: Record<string, JsonObject>;
  customData: Record<string, string>;
  destination?: string;
  error?: RunError;
};

/** Both parts are plain JSON. The journal only grows, and the cursor stays small however long the execution is. */
export type EngineState = { journal: JournalEntry[]; cursor: Cursor };

/** Several starts are a batch: the items that arrived at one trigger are joined. */
export function beginState(starts: readonly Start[]): EngineState {
  const journal: JournalEntry[] = [];
  const cursor: Cursor = { v: 1, keyFormat: 2, queue: [], joins: [], kept: {}, customData: {} };
  for (const [node, group] of Map.groupBy(starts, (start) => start.node)) {
    for (const [output, batch] of Map.groupBy(group, (start) => start.output ?? 0)) {
      const items = batch
        .flatMap((start) => start.items)
        .map((item, index) => ({ ...item, pairedItem: { item: index } }));
      const warnings = [...new Set(batch.flatMap((start) => start.warnings ?? []))];
      journal.push({ type: 'start', node, items, output, ...(warnings.length > 0 && { warnings }) });
    }
    cursor.queue.push({ node, sources: [] });
  }
  if (starts[0]?.destination !== undefined) cursor.destination = starts[0].destination;
  return { journal, cursor };
}

/** Ends the pending wait. Without one, nothing changes. */
export function resume({ journal, cursor: { turn } }: EngineState, resumption: Resumption): void {
  if (!turn?.waiting) return;
  if (turn.waiting.key !== undefined) journal.push({ type: 'resumed', key: turn.waiting.key, resumption });
  delete turn.waiting;
}

/**
 * The state for a new execution that goes on where this one stopped. A node that failed starts afresh; one that was
 * cut short keeps the items and steps that it had finished.
 */
export function retryState(state: EngineState): EngineState {
  const journal = [...state.journal];
  const { error, ...cursor } = structuredClone(state.cursor);
  const last = journal.at(-1);
  if (cursor.turn) {
    delete cursor.turn.waiting;
    cursor.turn.failedTries = 0;
  } else if (error && last?.type === 'run' && last.error && (!last.outputs || cursor.queue.length === 0)) {
    journal.pop();
    cursor.queue.unshift({ node: last.node, sources: last.sources });
  }
  return { journal, cursor };
}
