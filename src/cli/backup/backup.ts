import type { InstanceOptions } from '../command.ts';
import { connect, type Instance } from '../instance.ts';
import { counted, print, progress, warn } from '../output.ts';
import { type Entry, jsonEntry, type Manifest, NAMES, type Summary, VERSION, writeArchive } from './archive.ts';
import { describeContents } from './contents.ts';
import { type Copied, References } from './files.ts';
import { Reader, type ReadPage } from './pages.ts';
import { post } from './requests.ts';

export type BackupOptions = InstanceOptions & { history?: boolean; files?: boolean };

export async function backup(file: string, options: BackupOptions): Promise<void> {
  const files = options.files ?? false;
  const summary: Summary = { keyIds: [], rows: {}, files: 0 };
  const missing: string[] = [];
  const wanted = { history: files || (options.history ?? false), files };
  await writeArchive(file, readEntries(connect(options), wanted, { summary, missing }));
  if (missing.length > 0) warn(`R2 no longer has ${counted(missing.length, 'object')}, such as ${missing[0]}.`);
  print(options, { file, ...summary, missing }, () => [`${file} holds ${describeContents(summary)}.`]);
}

async function* readEntries(
  instance: Instance,
  wanted: Pick<Manifest, 'history' | 'files'>,
  { summary, missing }: { summary: Summary; missing: string[] },
): AsyncGenerator<Entry> {
  const plan = await post(instance, 'POST /backup');
  const createdAt = new Date().toISOString();
  const manifest: Manifest = { archive: 'weir', version: VERSION, createdAt, formats: plan.formats, ...wanted };
  const reader = new Reader(instance, plan, wanted.history);
  const references = new References(plan.folders);
  const keyIds = new Set([plan.keyId]);
  const show = progress();
  let pages = 0;

  async function* ofPages(read: AsyncIterable<ReadPage> | ReadPage[], withFiles: boolean): AsyncGenerator<Entry> {
    for await (const { store, name, page, keyIds: needed } of read) {
      if (page.entries.length + page.tables.length === 0) continue;
      for (const id of needed) keyIds.add(id);
      for (const { table, rows } of page.tables) {
        summary.rows[`${store}.${table}`] = (summary.rows[`${store}.${table}`] ?? 0) + rows.length;
      }
      const entry = jsonEntry(`${NAMES.pages}${++pages}.json`, { store, name, page });
      references.noteIn(entry.content.toString(), { withFiles });
      show(`Copied ${describeContents(summary)}.`);
      yield entry;
    }
  }

  async function* ofFiles(copies: AsyncIterable<Copied>): AsyncGenerator<Entry> {
    for await (const { key, content } of copies) {
      if (!content) missing.push(key);
      else yield { name: NAMES.files + key, content };
      summary.files += content ? 1 : 0;
      show(`Copied ${describeContents(summary)}.`);
    }
  }

  yield jsonEntry(NAMES.manifest, manifest);
  yield* ofPages(reader.durableObjects(), true);
  // Copied right away, as an unfinished execution's files in R2 may be deleted soon after it ends.
  yield* ofFiles(references.copy(instance));
  const settings = await reader.settings();
  yield* ofPages(reader.logs(), false);
  // Settings are written last, and so restored last, because restoring them activates the webhooks.
  const settingsEntries = await Array.fromAsync(ofPages(settings, true));
  yield* ofFiles(references.copy(instance));
  if (wanted.files) yield* ofFiles(references.copyRest(instance));
  yield* settingsEntries;
  summary.keyIds = [...keyIds];
  yield jsonEntry(NAMES.summary, summary);
}
