import type { ResultData, TaskData } from '../../engine/results/run-data.ts';
import type { Item } from '../../workflow/items.ts';
import { getOwn } from '../../workflow/json.ts';

/** All of a node's runs in one execution, in brief. */
export type NodeOutcome = { status: TaskData['executionStatus']; runs: number; items: number };

export function runsOf({ runData }: ResultData, node: string): TaskData[] {
  return getOwn(runData, node) ?? [];
}

export function outcomeOf(runs: TaskData[]): NodeOutcome | undefined {
  const last = runs.at(-1);
  const items = runs.flatMap(({ data }) => data?.main ?? []).reduce((sum, output) => sum + output.length, 0);
  return last && { status: last.executionStatus, runs: runs.length, items };
}

export function itemsFrom(runs: TaskData[], output: number): number {
  return runs.reduce((sum, { data }) => sum + (data?.main?.[output]?.length ?? 0), 0);
}

/** What a run was given, by input. Run data holds only outputs, and where each input came from. */
export function inputsOf(result: ResultData, { source, inputOverride }: TaskData): Item[][] {
  if (inputOverride) return Object.values(inputOverride).flat();
  return source.map(
    (from) =>
      (from && runsOf(result, from.previousNode)[from.previousNodeRun]?.data?.main?.[from.previousNodeOutput]) ?? [],
  );
}
