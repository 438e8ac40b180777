/** Amounts by time, oldest first. Times are rounded up to a hundredth of the period, so the list stays short. */
export type Buckets = [at: number, amount: number][];

export interface Rate {
  limit: number;
  periodSeconds: number;
}

export function stepMs({ periodSeconds }: Rate): number {
  return Math.ceil(periodSeconds * 10);
}

/** A negative amount takes back what was added for the same time. */
export function count(buckets: Buckets, rate: Rate, time: number, amount: number): void {
  const at = Math.ceil(time / stepMs(rate)) * stepMs(rate);
  const index = buckets.findLastIndex(([other]) => other <= at);
  const entry = buckets[index];
  if (entry?.[0] === at) entry[1] += amount;
  else if (amount > 0) buckets.splice(index + 1, 0, [at, amount]);
}

export function after(buckets: Buckets, time: number): Buckets {
  return buckets.filter(([at, amount]) => at > time && amount > 0);
}

/** The newest entries that together reach the limit: no older one can matter. */
export function newest(buckets: Buckets, { limit }: Rate): Buckets {
  let sum = 0;
  const first = buckets.findLastIndex(([, amount]) => {
    sum += amount;
    return sum >= limit;
  });
  return buckets.slice(Math.max(first, 0));
}

export function total(buckets: Buckets): number {
  return buckets.reduce((sum, [, amount]) => sum + amount, 0);
}

/** The time from which one more request fits in the period. */
export function capacityAt(buckets: Buckets, rate: Rate): number {
  const [oldest] = newest(buckets, rate);
  return oldest && total(buckets) >= rate.limit ? oldest[0] + rate.periodSeconds * 1000 : 0;
}
