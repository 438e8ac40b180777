import type { JsonOption } from '../command.ts';
import { findFiles } from '../files.ts';
import { counted, print, progress, table, warn } from '../output.ts';
import { loadExtensions } from '../project/extensions.ts';
import { type CheckResult, checkWorkflow, failedCheck } from './check-workflow.ts';
import { readExport } from './read-export.ts';

const MAX_BLOCKERS_LISTED = 10;

type Checked = CheckResult & { file: string; name: string | null };

export async function check(paths: string[], options: JsonOption): Promise<void> {
  await loadExtensions();
  const files = findFiles(paths);
  const show = progress();
  const workflows: Checked[] = [];
  for (const [done, file] of files.entries()) {
    show(`Checked ${done} of ${files.length} files.`);
    const entries = await readExport(file);
    if (entries.every(({ kind }) => kind === 'credential')) warn(`${file} holds credentials, and is left out.`);
    for (const entry of entries) {
      if (entry.kind === 'unreadable') workflows.push({ file, name: entry.name, ...failedCheck(entry.message) });
      if (entry.kind === 'workflow') {
        workflows.push({ file, name: entry.definition.name, ...(await checkWorkflow(entry.definition)) });
      }
    }
  }
  const [total, runnable] = [workflows.length, workflows.filter((workflow) => workflow.runnable).length];
  const warned = workflows.filter((workflow) => workflow.runnable && workflow.problems.length > 0).length;
  print(options, { total, runnable, workflows }, () => [
    ...workflows.flatMap(describe),
    ...(total - runnable > 1 ? describeBlockers(workflows) : []),
    '',
    `${runnable} of ${counted(total, 'workflow')} can run.`,
    ...(warned > 0
      ? [`Of those, ${counted(warned, 'workflow')} with warnings may fail: mend the nodes that they name.`]
      : []),
  ]);
  if (runnable < total || total === 0) process.exitCode = 1;
}

function describe({ file, name, runnable, starts, problems }: Checked): string[] {
  const caveats = [
    starts === 'byHand' && 'by hand only',
    problems.length > 0 && `with ${counted(problems.length, 'warning')}`,
  ];
  const summary = runnable ? ['runs', ...caveats].filter(Boolean).join(', ') : 'does not run';
  return [
    `${file}: ${name === null ? 'cannot be read' : `"${name}" ${summary}`}`,
    ...problems.map(({ severity, message }) => `  ${severity}: ${message}`),
  ];
}

function describeBlockers(workflows: Checked[]): string[] {
  const types = workflows.flatMap(({ problems }) => [
    ...new Set(problems.flatMap(({ severity, nodeType }) => (severity === 'error' && nodeType) || [])),
  ]);
  const rows = [...Map.groupBy(types, (type) => type)]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_BLOCKERS_LISTED)
    .map(([type, { length }]) => [`  ${length}`, type]);
  return rows.length > 0 ? ['', 'The node types that stop the most workflows:', ...table(rows)] : [];
}
