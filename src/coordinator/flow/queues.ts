/** The names of the queues that executions wait in. */
export const queues = {
  debounce: (key: string): string => `d:${key}`,
  openBatch: (key: string): string => `b:${key}`,
  batchMembers: (leaderSeq: number | string): string => `m:${leaderSeq}`,
  throttle: (key: string): string => `t:${key}`,
  slot: (key: string): string => `q:${key}`,
  /** Waiting executions that keep their slot. */
  keeping: (key: string): string => `k:${key}`,
};

/** The range of names that queues of one kind can have. The upper bound is exclusive. */
export function rangeOf(queue: (key: string) => string): [from: string, to: string] {
  const prefix = queue('');
  return [prefix, `${prefix[0]};`];
}

export function keyOfQueue(queue: string): string {
  return queue.slice(2);
}

/** Manual runs are outside flow control, and go on while the workflow is paused. */
export const MANUAL_KEY = 'manual';

/**
 * Slots are counted separately at each `level`. A child of an ordered parent uses its depth as its level, so a slot's
 * holder waits only for deeper levels, and no cycle of workflows can deadlock.
 */
export function concurrencyKey(userKey: string, level = 0): string {
  return `${level}:${userKey}`;
}

export function userKeyOf(key: string): string {
  return key.slice(key.indexOf(':') + 1);
}
