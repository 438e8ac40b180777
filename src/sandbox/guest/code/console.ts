// `console`, whose lines are kept with the node's run.
import { LIMITS } from '../../../limits.ts';
import { callHost } from '../bridge.ts';

export function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null || value instanceof Error) return String(value);
  try {
    return JSON.stringify(value instanceof Map || value instanceof Set ? [...value] : value);
  } catch {
    return '[an object that contains itself]';
  }
}

const counts = new Map<string, number>();
const startTimes = new Map<string, number>();
let depth = 0;

function log(...values: unknown[]): void {
  const line = '  '.repeat(depth) + values.map(describe).join(' ');
  // One character more than is kept, so that the history shows that the line was cut.
  callHost('log', line.slice(0, LIMITS.noteCharacters + 1));
}

function group(...values: unknown[]): void {
  if (values.length > 0) log(...values);
  depth++;
}

function timeLog(label: unknown = 'default', ...values: unknown[]): void {
  const start = startTimes.get(String(label));
  if (start === undefined) log(`There is no timer "${String(label)}".`);
  else log(`${String(label)}: ${Date.now() - start}ms`, ...values);
}

/** These act on a terminal or a debugger, and there is neither. */
const WITHOUT_EFFECT = ['clear', 'profile', 'profileEnd', 'timeStamp'];

export const guestConsole = {
  ...Object.fromEntries(['log', 'info', 'warn', 'error', 'debug', 'table', 'dir', 'dirxml'].map((name) => [name, log])),
  ...Object.fromEntries(WITHOUT_EFFECT.map((name) => [name, () => {}])),
  trace: (...values: unknown[]) => log('Trace:', ...values),
  assert(holds: unknown, ...values: unknown[]) {
    if (!holds) log(values.length > 0 ? 'Assertion failed:' : 'Assertion failed', ...values);
  },
  count(label: unknown = 'default') {
    const count = (counts.get(String(label)) ?? 0) + 1;
    counts.set(String(label), count);
    log(`${String(label)}: ${count}`);
  },
  countReset: (label: unknown = 'default') => void counts.delete(String(label)),
  group,
  groupCollapsed: group,
  groupEnd() {
    depth = Math.max(depth - 1, 0);
  },
  time: (label: unknown = 'default') => void startTimes.set(String(label), Date.now()),
  timeLog,
  timeEnd(label: unknown = 'default') {
    timeLog(label);
    startTimes.delete(String(label));
  },
};
