const numbers = new WeakMap<object, number>();
let lastNumber = 0;

/** A number to use in a query key in place of an immutable object, which would be serialised at each render. */
export function identityOf(object: object): number {
  if (!numbers.has(object)) numbers.set(object, ++lastNumber);
  return numbers.get(object) as number;
}
