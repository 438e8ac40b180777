// Timers, and asynchronous host calls that run while the code waits.
import { callHost } from '../bridge.ts';

interface Timer {
  due: number;
  run(): void;
  interval?: number;
}

/** A Worker has this many outside calls open at once. */
const MAX_HOST_CALLS = 6;

const timers = new Map<number, Timer>();
const hostCalls = new Map<number, () => void>();
const queued: (() => void)[] = [];
let lastTimer = 0;

function earliest(): [number, Timer] | undefined {
  let found: [number, Timer] | undefined;
  for (const entry of timers) if (!found || entry[1].due < found[1].due) found = entry;
  return found;
}

function schedule(repeats: boolean, callback: unknown, delay: unknown, values: unknown[]): number {
  if (typeof callback !== 'function') throw new TypeError('A timer needs a function to call.');
  const milliseconds = Math.max(Number(delay) || 0, 0);
  const run = (): void => callback(...values);
  timers.set(++lastTimer, { due: Date.now() + milliseconds, run, interval: repeats ? milliseconds : undefined });
  return lastTimer;
}

const clear = (id: number): void => void timers.delete(id);

export const timerGlobals = {
  setTimeout: (callback: unknown, delay: unknown, ...values: unknown[]): number =>
    schedule(false, callback, delay, values),
  setInterval: (callback: unknown, delay: unknown, ...values: unknown[]): number =>
    schedule(true, callback, delay, values),
  setImmediate: (callback: unknown, ...values: unknown[]): number => schedule(false, callback, 0, values),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};

/** When the next timer is due, or nothing. */
export function nextDue(): string {
  return String(earliest()?.[1].due ?? '');
}

export function fireTimer(): void {
  const [id, timer] = earliest() ?? [];
  if (id === undefined || !timer) return;
  timers.delete(id);
  if (timer.interval !== undefined) timers.set(id, { ...timer, due: Date.now() + timer.interval });
  timer.run();
}

/** Makes an asynchronous host call. Gives a value, and perhaps bytes. */
export async function callHostAsync<Value>(
  name: string,
  ...values: unknown[]
): Promise<[Value, Uint8Array | undefined]> {
  while (hostCalls.size >= MAX_HOST_CALLS) await new Promise<void>((resolve) => queued.push(resolve));
  let id: number;
  try {
    id = callHost<number>('beginHostCall', name, ...values);
    await new Promise<void>((resolve) => hostCalls.set(id, resolve));
  } finally {
    queued.shift()?.();
  }
  return [callHost('hostCallValue', id), callHost('hostCallBytes', id)];
}

export function endHostCall(id: number): void {
  hostCalls.get(id)?.();
  hostCalls.delete(id);
}
