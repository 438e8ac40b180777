import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

type Falsy = false | 0 | '' | null | undefined;

/** Polls until `probe` gives something truthy, and gives that. */
export async function until<T>(probe: () => T | Promise<T>, timeoutMs = 90_000): Promise<Exclude<T, Falsy>> {
  const deadline = Date.now() + timeoutMs;
  for (let pause = 20; Date.now() < deadline; pause = Math.min(pause * 2, 250)) {
    const value = await probe();
    if (value) return value as Exclude<T, Falsy>;
    await sleep(pause);
  }
  throw new Error(`Still not true after ${timeoutMs} ms: ${probe}`);
}
