// Old code runs for a while after a deploy, so these shapes may gain optional fields but must never change.

/** Each only prompts a look at what is stored, so one that is lost, repeated or late changes nothing. */
export type QueueMessage = Wake | Pruning | { v: 1; type: 'revive'; workflowId: string };

export type Wake = { v: 1; type: 'wake'; workflowId: string; lane: number; interrupt?: boolean };

/** What is left of one part. It goes on through the queue, and if that message is lost the next sweep begins anew. */
export interface Pruning {
  v: 1;
  type: 'prune';
  part: 'old' | 'unsaved' | 'requests';
  cutoff: Cutoff;
  after: string;
}

/** What is to go: executions that ended before a time, and ended ones below an id. */
export interface Cutoff {
  endedBefore: number;
  below: string;
}
