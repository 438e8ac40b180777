import type { ItemSource } from '../../expressions/scope.ts';
import type { Item, PairedItem } from '../../workflow/items.ts';
import { getOwn, type JsonObject, setOwn } from '../../workflow/json.ts';
import { History } from '../history.ts';
import { pairsOf } from '../pairing.ts';
import { toPlainJson } from '../plain-json.ts';
import type { EngineState, JournalEntry, NodeRun, Notes, RunError, SubRun, Task } from '../state.ts';
import { addTokens, type TokenUsage } from './token-usage.ts';

type SourceData = { previousNode: string; previousNodeOutput: number; previousNodeRun: number };
type ChildExecution = { executionId: string; workflowId?: string };

export type ErrorData = Omit<RunError, 'node' | 'itemIndex' | 'field' | 'context'> & {
  name: string;
  node?: { name: string };
  context: JsonObject;
};

/** One run of a node, as n8n's API shows it. */
export type TaskData = Notes & {
  startTime: number;
  executionTime: number;
  executionIndex: number;
  executionStatus: 'success' | 'error' | 'waiting' | 'running';
  source: (SourceData | null)[];
  /** A sub-node's items are under the kind of its connection, and not under `main`. */
  data?: Record<string, Item[][]>;
  inputOverride?: Record<string, Item[][]>;
  error?: ErrorData;
  metadata?: {
    subExecution?: ChildExecution;
    subExecutionsCount?: number;
    subExecutions?: ChildExecution[];
    tokenUsage?: TokenUsage;
  };
};

export type ResultData = {
  runData: Record<string, TaskData[]>;
  lastNodeExecuted?: string;
  error?: ErrorData;
  pinData?: Record<string, Item[]>;
  /** The execution's custom data. */
  metadata?: Record<string, string>;
};

export function nodeRunsIn(entries: readonly JournalEntry[]): NodeRun[] {
  return entries.filter((entry) => entry.type === 'run');
}

export function toResultData({ journal, cursor }: EngineState): ResultData {
  const history = new History(journal);
  const result: ResultData = { runData: {} };
  let executionIndex = 0;
  let children: ChildExecution[] = [];
  let tokenUsage: TokenUsage | undefined;
  const append = (node: string, task: TaskData): void => {
    const tasks = getOwn(result.runData, node);
    if (tasks) tasks.push(task);
    else setOwn(result.runData, node, [task]);
  };
  const add = ({ node, sources }: Task, facts: Omit<TaskData, 'executionIndex' | 'source'>): void => {
    const task: TaskData = { ...facts, executionIndex: executionIndex++, source: sources.map(toSourceData) };
    if (children.length > 0) task.metadata = { subExecutionsCount: children.length, subExecutions: children };
    if (task.metadata && children.length === 1) task.metadata.subExecution = children[0];
    if (tokenUsage) task.metadata = { ...task.metadata, tokenUsage };
    children = [];
    tokenUsage = undefined;
    append(node, task);
    result.lastNodeExecuted = node;
  };

  for (const entry of journal) {
    if (entry.type === 'resumed' && entry.resumption.by === 'child') {
      const { executionId, workflowId } = entry.resumption.result;
      if (executionId !== undefined) children.push({ executionId, workflowId });
    }
    if (entry.type === 'subRun') {
      const { node, kind, serves } = entry.value;
      tokenUsage = addTokens(tokenUsage, entry.value);
      if (kind && serves) {
        const previousNodeRun = getOwn(result.runData, serves)?.length ?? 0;
        const source = [{ previousNode: serves, previousNodeOutput: 0, previousNodeRun }];
        append(node, { ...factsOfSubRun(entry.value, kind), executionIndex: executionIndex++, source });
      }
    }
    if (entry.type !== 'run') continue;
    const { startTime, executionTime, error, logs, warnings } = entry;
    const outputs = history.outputsOf(entry);
    add(entry, {
      startTime,
      executionTime,
      executionStatus: error ? 'error' : 'success',
      ...(outputs && {
        data: { main: outputs.map((items) => items.map((item) => withSources(item, entry, history))) },
      }),
      ...(error && { error: toErrorData(error) }),
      ...(logs && { logs }),
      ...(warnings && { warnings }),
    });
    if (entry.pinned) result.pinData = { ...result.pinData, [entry.node]: outputs?.[0] ?? [] };
  }
  // An execution that has not begun, or was dropped, still shows what it was started with.
  for (const entry of executionIndex === 0 && !cursor.turn ? journal : []) {
    if (entry.type !== 'start') continue;
    const main = [...Array.from({ length: entry.output }, () => []), entry.items];
    add(
      { node: entry.node, sources: [] },
      { startTime: 0, executionTime: 0, executionStatus: 'success', data: { main } },
    );
  }
  const { turn, error, customData } = cursor;
  if (turn) {
    const executionStatus = error ? 'error' : turn.waiting ? 'waiting' : 'running';
    add(turn.task, {
      startTime: turn.startTime,
      executionTime: 0,
      executionStatus,
      ...(error && { error: toErrorData(error) }),
    });
  }
  for (const entry of journal) {
    if (entry.type !== 'start' || !entry.warnings) continue;
    const [first] = getOwn(result.runData, entry.node) ?? [];
    if (first) first.warnings = [...entry.warnings, ...(first.warnings ?? [])];
  }
  if (error) result.error = toErrorData(error);
  if (Object.keys(customData).length > 0) result.metadata = customData;
  return result;
}

function factsOfSubRun(run: SubRun, kind: string): Omit<TaskData, 'executionIndex' | 'source'> {
  const { startTime, executionTime, input, output, error, warnings } = run;
  return {
    startTime,
    executionTime,
    executionStatus: error ? 'error' : 'success',
    inputOverride: { [kind]: [[{ json: input }]] },
    ...(output && { data: { [kind]: [[{ json: output }]] } }),
    ...(error && { error: toErrorData(error) }),
    ...(warnings && { warnings }),
  };
}

function toSourceData(source: ItemSource | null | undefined): SourceData | null {
  return source ? { previousNode: source.node, previousNodeOutput: source.output, previousNodeRun: source.run } : null;
}

function toErrorData({ node, itemIndex, field, context, ...rest }: RunError): ErrorData {
  return {
    name: rest.httpCode === undefined ? 'NodeOperationError' : 'NodeApiError',
    ...rest,
    ...(node !== undefined && { node: { name: node } }),
    context: toPlainJson({ ...context, itemIndex, parameter: field }) as JsonObject,
  };
}

/** Where an item is paired with the input of an earlier run, n8n names that input's source. */
function withSources(item: Item, { node }: NodeRun, history: History): Item {
  if (!pairsOf(item).some(({ run }) => run !== undefined)) return item;
  const pairs = pairsOf(item).map(({ run, ...pair }): PairedItem & { sourceOverwrite?: SourceData | null } =>
    run === undefined ? pair : { ...pair, sourceOverwrite: toSourceData(history.runsOf(node)[run]?.sources[0]) },
  );
  return { ...item, pairedItem: Array.isArray(item.pairedItem) ? pairs : pairs[0] };
}
