import type { Env } from '../env.ts';
import type { Item } from '../workflow/items.ts';
import type { JsonObject } from '../workflow/json.ts';
import { createFileLink } from './file-links.ts';

const MAX_FILES = 100;

/** The output of a run's last node, for API clients: the JSON of its items, and links to their files. */
export async function describeOutput(
  env: Env,
  origin: string,
  outputs: Item[][],
): Promise<{ output: JsonObject[]; files: JsonObject[] }> {
  const items = outputs.find((output) => output.length > 0) ?? [];
  const found = items.flatMap(({ binary }, item) =>
    Object.entries(binary ?? {}).map(([property, file]) => ({ item, property, file })),
  );
  const files = found.slice(0, MAX_FILES).map(async ({ file, ...location }) => ({
    ...location,
    name: file.fileName ?? location.property,
    size: file.bytes,
    mimeType: file.mimeType,
    ...(await createFileLink(env, origin, file, Date.now())),
  }));
  return { output: items.map(({ json }) => json), files: await Promise.all(files) };
}
