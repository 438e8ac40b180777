import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isObject } from '../../workflow/json.ts';
import type { InstanceOptions } from '../command.ts';
import type { StoredWorkflow } from '../import/origins.ts';
import { connect, findWorkflowId } from '../instance.ts';
import { counted, print, progress } from '../output.ts';
import { plainJsonIn } from '../plain-json.ts';

const SLUG_CHARACTERS = 60;

/** These change without an edit, and would show in every comparison of two exports. */
const VOLATILE_FIELDS = ['createdAt', 'updatedAt', 'versionId', 'versionCounter', 'activeVersionId', 'paused'];

export async function exportWorkflows(named: string[], options: InstanceOptions & { output?: string }): Promise<void> {
  const instance = connect(options);
  const show = progress();
  const found: StoredWorkflow[] = [];
  for (const name of named)
    found.push(await instance.call('GET', `/workflows/${await findWorkflowId(instance, name)}`));
  if (named.length === 0) {
    for await (const workflow of instance.each<StoredWorkflow>('/workflows')) {
      show(`Read ${counted(found.push(workflow), 'workflow')}.`);
    }
  }
  const folder = options.output;
  if (folder === undefined) {
    const exported = found.map(exportOf);
    console.log(JSON.stringify(named.length === 1 ? exported[0] : exported, null, options.json ? 0 : 2));
    return;
  }
  mkdirSync(folder, { recursive: true });
  const earlier = findFilesById(folder);
  const workflows = found.map((workflow) => {
    const { id, name } = workflow;
    const slug = (name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join('-').slice(0, SLUG_CHARACTERS);
    const plain = join(folder, `${slug || id}.json`);
    const file = earlier.get(id) ?? (existsSync(plain) ? join(folder, `${slug}-${id}.json`) : plain);
    writeFileSync(file, `${JSON.stringify(exportOf(workflow), null, 2)}\n`);
    return { id, name, file };
  });
  print(options, { total: workflows.length, workflows }, () => [
    `Wrote ${counted(workflows.length, 'workflow')} to ${folder}.`,
  ]);
}

/** The draft, and also the published version if that differs. */
function exportOf({ activeVersion, tags, ...workflow }: StoredWorkflow): object {
  const lasting = Object.entries(workflow).filter(([field]) => ![...VOLATILE_FIELDS, 'staticData'].includes(field));
  const { nodes, connections, settings, versionId = workflow.versionId } = activeVersion ?? {};
  return {
    ...Object.fromEntries(lasting),
    tags: tags.map(({ name }) => ({ name })),
    ...(versionId !== workflow.versionId && { activeVersion: { nodes, connections, settings } }),
  };
}

/** Matches files by workflow id, so that an export overwrites the same file after either was renamed. */
function findFilesById(folder: string): Map<unknown, string> {
  return new Map(
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.name.endsWith('.json'))
      .map(({ name }) => {
        const held = plainJsonIn(readFileSync(join(folder, name), 'utf8').trim());
        return [isObject(held) && held.id, join(folder, name)];
      }),
  );
}
