// Simulated time and jitter. The bundle puts these in place of the globals, for the real code and the simulation alike.
import { Chance } from './chance.ts';

const START = Date.UTC(2030, 0, 1);

interface Timer {
  at: number;
  run?: () => void;
}

/** `elapsed` never jumps, and orders all that happens. Only what `Date.now` tells does. */
export const clock = { elapsed: 0, skew: 0, timers: [] as Timer[], logged: [] as string[], jitter: new Chance(1) };

export function resetClock() {
  Object.assign(clock, { elapsed: 0, skew: 0, timers: [], logged: [], jitter: new Chance(1) });
}

export const now = () => START + clock.elapsed + clock.skew;

export function setTimeout(run: () => void, ms = 0) {
  const timer = { at: clock.elapsed + Math.max(0, Math.ceil(ms)), run };
  clock.timers.splice(clock.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
  return timer as Timer;
}

export function clearTimeout(timer?: Timer) {
  clock.timers = clock.timers.filter((other) => other !== timer);
}

export const sleep = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

/** Runs the timers up to a time, each with all the promises that it settles. False once none is left. */
export async function runUntil(elapsed: number, afterEach = () => {}) {
  for (;;) {
    await new Promise((resolve) => setImmediate(resolve));
    afterEach();
    const [timer] = clock.timers;
    if (!timer) return false;
    clock.elapsed = Math.min(timer.at, elapsed);
    if (timer.at > elapsed) return true;
    clock.timers.shift()?.run?.();
  }
}

export const console = { error: (line: string) => clock.logged.push(line), warn() {}, info() {} };

const random = () => clock.jitter.fraction();

export { now as 'Date.now', random as 'Math.random' };
