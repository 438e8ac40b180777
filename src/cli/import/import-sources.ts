import type { InstanceOptions } from '../command.ts';
import { connect } from '../instance.ts';
import { counted, fail, print } from '../output.ts';
import { loadExtensions } from '../project/extensions.ts';
import { importAll } from './import.ts';
import type { ImportedWorkflow, Outcome, Report } from './report.ts';
import { readSources } from './sources.ts';

interface ImportOptions extends InstanceOptions {
  n8nKey?: string;
  publish?: boolean;
  publishAll?: boolean;
}

export async function importSources(sources: string[], options: ImportOptions): Promise<void> {
  const instance = connect(options);
  await loadExtensions();
  const input = await readSources(sources, options.n8nKey);
  const report = await importAll(instance, input, options.publishAll ? 'all' : options.publish ? 'active' : 'none');
  print(options, report, () => describe(report));
  for (const { source, message } of report.failures) fail(`${source}: ${message}`);
}

function describe({ workflows, credentials, variables, missingCredentials }: Report): string[] {
  const missing = missingCredentials.map(
    ({ type, name, usedBy }) => `  ${name ? `"${name}"` : 'Any'} of type ${type}, for "${usedBy.join('", "')}"`,
  );
  return [
    ...workflows.flatMap(describeWorkflow),
    ...(missing.length > 0 ? ['', 'Credentials to fill in:', ...missing] : []),
    '',
    ...Object.entries({ workflow: workflows, credential: credentials, variable: variables }).flatMap(tally),
  ];
}

function describeWorkflow(workflow: ImportedWorkflow): string[] {
  const { outcome, name, id, published, problems, webhooks, missingWorkflows } = workflow;
  const details = [
    ...webhooks,
    ...problems.map(({ severity, message }) => `${severity}: ${message}`),
    ...missingWorkflows.map((missing) => `warning: It calls the workflow "${missing}", which has not been imported.`),
  ];
  return [
    `"${name}" (${id}): ${outcome}, ${published ? 'published' : 'a draft'}`,
    ...details.map((line) => `  ${line}`),
  ];
}

function tally([noun, entries]: [string, { outcome: Outcome }[]]): string[] {
  const parts = [...Map.groupBy(entries, ({ outcome }) => outcome)].map(([outcome, all]) => `${all.length} ${outcome}`);
  return entries.length > 0 ? [`${counted(entries.length, noun)}: ${parts.join(', ')}.`] : [];
}
