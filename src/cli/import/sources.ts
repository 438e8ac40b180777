import type { Json } from '../../workflow/json.ts';
import { CommandError } from '../command-error.ts';
import { findFiles } from '../files.ts';
import { parseUrl } from '../http.ts';
import { Instance, Refused } from '../instance.ts';
import { counted, progress, warn } from '../output.ts';
import { type Exported, entriesIn, readExport } from '../workflows/read-export.ts';

const N8N_PAGE_SIZE = 100;

export interface ImportInput {
  entries: Exported[];
  variables: { key: string; value: string }[];
}

/** Reads everything before anything is written. */
export async function readSources(sources: string[], n8nKey: string | undefined): Promise<ImportInput> {
  const { urls = [], paths = [] } = Object.groupBy(sources, (source) => (/^https?:/i.test(source) ? 'urls' : 'paths'));
  if (urls.length > 1) throw new CommandError('Import from one n8n at a time, since each has its own key.');
  const input = urls[0] ? await readN8n(urls[0], n8nKey) : { entries: [], variables: [] };
  for (const file of paths.length > 0 ? findFiles(paths) : []) input.entries.push(...(await readExport(file)));
  return input;
}

async function readN8n(url: string, key: string | undefined): Promise<ImportInput> {
  if (!key) throw new CommandError('Set N8N_API_KEY, or give --n8n-key. n8n makes one under Settings, n8n API.');
  const n8n = new Instance(parseUrl(url, "n8n's address"), key);
  const show = progress();
  const entries: Exported[] = [];
  for await (const workflow of n8n.each<Json>('/workflows', { limit: N8N_PAGE_SIZE })) {
    show(`Read ${counted(entries.push(...entriesIn(workflow, n8n.url)), 'workflow')} from n8n.`);
  }
  try {
    return { entries, variables: await n8n.list('/variables') };
  } catch (error) {
    if (!(error instanceof Refused) || ![403, 404].includes(error.status)) throw error;
    warn('n8n gives no variables: its licence or the key does not include them.');
    return { entries, variables: [] };
  }
}
