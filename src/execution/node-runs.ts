import type { NodeRunSummary } from '../coordinator/protocol.ts';
import { History } from '../engine/history.ts';
import type { EngineState } from '../engine/state.ts';

/** The node runs in a journal, from the entry at `from` on. */
export function summariesOf({ journal }: EngineState, from: number): NodeRunSummary[] {
  return journal.slice(from).flatMap((entry, offset) => {
    if (entry.type !== 'run') return [];
    // Only a trigger's run leaves its items in an earlier entry.
    const outputs = entry.asReceived ? new History(journal).outputsOf(entry) : entry.outputs;
    const status = entry.error ? 'error' : 'success';
    const items = outputs?.map(({ length }) => length) ?? [];
    return [{ index: from + offset, node: entry.node, status, durationMs: entry.executionTime, items }];
  });
}
