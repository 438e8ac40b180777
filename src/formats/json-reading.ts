// Any node may parse JSON at any depth of its helpers, so what applies to a node's run travels with its async context.
import { AsyncLocalStorage } from 'node:async_hooks';
import { KnownOrigins, lacksOrigins } from '../workflow/known-origins.ts';
import { mayHoldLongNumbers, roundLongNumbers } from '../workflow/long-integers.ts';
import { onLongIntegersParsed } from './json.ts';

/** How one run of a node reads long integers. */
export interface JsonReading {
  /** The workflow's `longIntegers` is "number". */
  rounds: boolean;
  /** The data that the node is given. */
  inputs(): unknown[];
}

const current = new AsyncLocalStorage<JsonReading & { known?: KnownOrigins; hasInputs?: true }>();

onLongIntegersParsed((parsed) => {
  const reading = current.getStore();
  if (reading?.rounds) return roundLongNumbers(parsed);
  if (reading) {
    reading.known ??= new KnownOrigins();
    reading.known.add(parsed);
  }
  return parsed;
});

export function withJsonReading<T>(reading: JsonReading, work: () => T): T {
  return current.run(reading, work);
}

export function roundsLongIntegers(): boolean {
  return current.getStore()?.rounds === true;
}

/** Gives the long integers that the running node has copied into `made` the origins that they had in what it read. */
export function withInferredOrigins<T>(made: T, original: unknown): T {
  const reading = mayHoldLongNumbers() ? current.getStore() : undefined;
  if (reading?.rounds) return roundLongNumbers(made);
  if (!reading || !lacksOrigins(made)) return made;
  reading.known ??= new KnownOrigins();
  if (!reading.hasInputs) for (const input of reading.inputs()) reading.known.add(input);
  reading.hasInputs = true;
  reading.known.assign(made, { original });
  return made;
}
