/** The connections that one invocation may hold open. */
const DEFAULT_CONCURRENCY = 6;

/** Maps the items with a pool of workers, and gives the results in the items' order. Rejects at the first failure. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => Promise<Result>,
  { concurrency = DEFAULT_CONCURRENCY } = {},
): Promise<Result[]> {
  const results: Result[] = [];
  const pending = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of pending) results[index] = await map(item);
  };
  await Promise.all(Array.from({ length: concurrency }, worker));
  return results;
}
