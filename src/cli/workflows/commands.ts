import { Option } from 'commander';
import { command, withInstance } from '../command.ts';

export const checkCommand = command(
  'check',
  'Say whether workflows run on Weir, or what stops them. Needs no server.',
  'weir check workflows/ order.json',
)
  .argument('<paths...>', 'files and folders; - reads standard input')
  .action(async (paths, options) => (await import('./check.ts')).check(paths, options));

export const importCommand = withInstance(
  command(
    'import',
    'Bring workflows and credentials in, from files or a live n8n.',
    'weir import workflows/ credentials.json --publish',
    'N8N_API_KEY=… weir import https://n8n.example.com',
  ),
)
  .argument('<sources...>', 'files, folders and the URL of an n8n; - reads standard input')
  .addOption(new Option('--n8n-key <key>', "that n8n's API key").env('N8N_API_KEY'))
  .option('--publish', 'publish all but those marked as inactive, and the workflows that they call')
  .option('--publish-all', 'publish the inactive ones too')
  .action(async (sources, options) => (await import('../import/import-sources.ts')).importSources(sources, options));

export const exportCommand = withInstance(
  command('export', "Write workflows in n8n's format.", 'weir export --output workflows/', 'weir export "New order"'),
)
  .argument('[workflows...]', 'ids or names; by default all')
  .option('-o, --output <folder>', 'write a file for each, and not to standard output')
  .action(async (workflows, options) => (await import('./export.ts')).exportWorkflows(workflows, options));

export const runCommand = withInstance(
  command(
    'run',
    'Run a workflow and print its output. The exit code is 0 only for a success.',
    `weir run "New order" --input '{"total":42}'`,
    'weir run order.json credentials.json',
  ),
)
  .argument('<workflow>', 'an id or name on the instance, or a file, which runs on a temporary local instance')
  .argument('[needs...]', 'with a file: files of the credentials and workflows that it needs')
  .option('--input <json>', 'a JSON object, or @FILE')
  .option('--trigger <node>', 'the trigger to start at')
  .action(async (workflow, needs, options) => (await import('./run.ts')).run(workflow, needs, options));
