import type { z } from 'zod';
import type { BodyOf } from '../../client/index.ts';
import type { InstanceOptions } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { connect, type Instance } from '../instance.ts';
import { print, progress, warn } from '../output.ts';
import { plainJsonIn } from '../plain-json.ts';
import {
  damaged,
  type Entry,
  type Manifest,
  manifestSchema,
  NAMES,
  readArchive,
  type Summary,
  summarySchema,
  VERSION,
} from './archive.ts';
import { describeContents } from './contents.ts';
import { post, withRetry } from './requests.ts';

const MAX_CONCURRENT_UPLOADS = 4;

export async function restore(file: string, options: InstanceOptions & { check?: boolean }): Promise<void> {
  const instance = options.check ? undefined : connect(options);
  const { manifest, summary, checksum, entries } = await inspect(file);
  const result = { file, createdAt: manifest.createdAt, ...summary };
  const contents = `${describeContents(summary)}, as of ${manifest.createdAt}`;
  if (!instance) return print(options, result, () => [`${file} is whole. It holds ${contents}.`]);

  await post(instance, 'POST /restore', { archive: checksum, formats: manifest.formats, keyIds: summary.keyIds });
  try {
    await writeEntries(instance, file, { checksum, entries });
    await post(instance, 'POST /restore/finish', { archive: checksum });
  } catch (error) {
    warn('The restore is not complete. Run the same command again to complete it.');
    throw error;
  }
  print(options, { ...result, paused: true }, () => [
    `Restored ${contents}.`,
    'The instance is paused: it stores webhooks, and runs and sends nothing. "weir resume" starts it.',
  ]);
}

/** Reads the whole archive, and writes nothing. */
async function inspect(
  file: string,
): Promise<{ manifest: Manifest; summary: Summary; checksum: string; entries: number }> {
  const parse = <T>(schema: z.ZodType<T>, { content }: Entry): T | undefined =>
    schema.safeParse(plainJsonIn(content.toString())).data;
  const show = progress();
  let [manifest, summary, entries]: [Manifest | undefined, Summary | undefined, number] = [undefined, undefined, 0];
  const checksum = await forEach(file, (entry) => {
    if (entry.name === NAMES.summary) summary = parse(summarySchema, entry);
    show(`Checked ${++entries} entries.`);
    if (entry.name !== NAMES.manifest) return;
    if ((parse(manifestSchema.pick({ version: true }), entry)?.version ?? 0) > VERSION) {
      throw new CommandError(`${file} is from a later release of Weir. Restore it with that release.`);
    }
    manifest = parse(manifestSchema, entry);
  });
  if (!manifest || !summary) throw damaged(file);
  return { manifest, summary, checksum, entries };
}

async function writeEntries(
  instance: Instance,
  file: string,
  { checksum: archive, entries }: { checksum: string; entries: number },
): Promise<void> {
  const show = progress();
  const uploads: Entry[] = [];
  const upload = async ({ name, content }: Entry): Promise<void> => {
    const query = { archive, key: name.slice(NAMES.files.length) };
    await withRetry(() => instance.send('PUT', '/restore/file', { query, body: content }));
  };
  const flush = (): Promise<unknown> => Promise.all(uploads.splice(0).map(upload));
  let written = 0;
  const checksum = await forEach(file, async (entry) => {
    const isFile = entry.name.startsWith(NAMES.files);
    if (isFile) uploads.push(entry);
    if (!isFile || uploads.length === MAX_CONCURRENT_UPLOADS) await flush();
    if (entry.name.startsWith(NAMES.pages)) {
      const page = JSON.parse(entry.content.toString()) as BodyOf<'POST /restore/page'>;
      await post(instance, 'POST /restore/page', { ...page, archive });
    }
    show(`Restored ${++written} of ${entries} entries.`);
  });
  if (checksum !== archive) throw new CommandError(`${file} was replaced during the restore.`);
}

/** Gives the checksum. */
async function forEach(file: string, visit: (entry: Entry) => void | Promise<void>): Promise<string> {
  const entries = readArchive(file);
  for (let next = await entries.next(); ; next = await entries.next()) {
    if (next.done) return next.value;
    await visit(next.value);
  }
}
