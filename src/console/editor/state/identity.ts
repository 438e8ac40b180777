const numbers = new WeakMap<object, number>();
let lastNumber = 0;

/** Stands for an object that never changes in a query's key, which would otherwise be serialised at each render. */
export function identityOf(object: object): number {
  if (!numbers.has(object)) numbers.set(object, ++lastNumber);
  return numbers.get(object) as number;
}
