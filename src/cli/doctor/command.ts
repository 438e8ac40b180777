import { command, withInstance } from '../command.ts';
import { counted, fail, print, table } from '../output.ts';

export const doctorCommand = withInstance(
  command(
    'doctor',
    'Check an instance, and name the fix for each fault.',
    'weir doctor --url https://weir.example.com',
  ),
)
  .option('--read-only', 'leave out the trial run, which makes a workflow and deletes it again')
  .action(async (options) => {
    const checks = await Array.fromAsync((await import('./checks.ts')).runChecks(options));
    const faults = checks.filter(({ status }) => status === 'fault').length;
    print(options, { healthy: faults === 0, checks }, () =>
      table(
        checks.flatMap(({ status, name, message, fix }) => [
          [status, name, message],
          ...(fix ? [['', '', `Fix: ${fix}`]] : []),
        ]),
      ),
    );
    if (faults > 0) fail(`Found ${counted(faults, 'fault')}.`);
  });
