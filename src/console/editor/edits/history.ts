const STEPS_KEPT = 200;

export interface History<T> {
  past: T[];
  present: T;
  future: T[];
  /** The topic of the latest change. */
  topic?: string;
}

export function begin<T>(present: T): History<T> {
  return { past: [], present, future: [] };
}

/** Changes in a row with one topic, such as the keystrokes in a field, are undone together. */
export function record<T>(history: History<T>, next: T, topic?: string): History<T> {
  if (next === history.present) return history;
  const continues = topic !== undefined && topic === history.topic;
  const past = continues ? history.past : [...history.past, history.present].slice(-STEPS_KEPT);
  return { past, present: next, future: [], topic };
}

export function undo<T>(history: History<T>): History<T> {
  const { past, present, future } = history;
  const previous = past.at(-1);
  return previous === undefined
    ? history
    : { past: past.slice(0, -1), present: previous, future: [present, ...future] };
}

export function redo<T>(history: History<T>): History<T> {
  const [next, ...future] = history.future;
  return next === undefined ? history : { past: [...history.past, history.present], present: next, future };
}
