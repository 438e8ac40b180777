/** What the Worker has used since it started. */
export const NO_COUNTS = {
  requests: 0,
  objectCalls: 0,
  alarms: 0,
  /** The time for which a Durable Object had a call, an alarm or background work open, summed over all. */
  objectSeconds: 0,
  objectRowsWritten: 0,
  objectRowsRead: 0,
  d1RowsWritten: 0,
  d1RowsRead: 0,
  queueMessages: 0,
  r2Writes: 0,
  r2Reads: 0,
};

export type Counts = typeof NO_COUNTS;

export const counts: Counts = { ...NO_COUNTS };
