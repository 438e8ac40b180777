import { command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { print } from '../output.ts';
import { findProject } from './project.ts';

export const initCommand = command('init', 'Make a small project that deploys Weir.', 'weir init hooks')
  .argument('[folder]', 'where', '.')
  .option('--name <name>', "of the Worker, its database, bucket and queues; by default the folder's")
  .action(async (folder, options) => (await import('./init.ts')).init(folder, options));

export const buildCommand = command(
  'build',
  'Build the project in this folder. A start and a deploy do this themselves.',
  'weir build',
).action(async (options) => {
  const project = findProject();
  if (!project) throw new CommandError('This folder holds no Weir project. Make one with "weir init".');
  const built = await (await import('./build.ts')).buildProject(project);
  print(options, built, () => [`Wrote ${built.modules} modules and the console to dist.`]);
});
