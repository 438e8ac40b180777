import { enableCompileCache } from 'node:module';
import { program } from 'commander';
import { CommandError, hasCode } from './command-error.ts';
import { COMMANDS } from './commands.ts';
import { warn } from './output.ts';
import { MANIFEST } from './package-root.ts';

enableCompileCache();

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (!hasCode(error, 'EPIPE')) throw error;
  process.exit();
});

program
  .name('weir')
  .description('A webhook gateway and workflow runner.')
  .version(MANIFEST.version)
  .addHelpText('after', '\nExample:\n  weir check workflows/\n  weir import --help');
for (const command of COMMANDS) program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  // A system error's message names the operation and the path, such as a folder that may not be written.
  if (!(error instanceof CommandError || (error instanceof Error && 'syscall' in error))) throw error;
  warn(error.message);
  // Flushes stdout before exiting, as writes to a pipe are asynchronous.
  process.stdout.write('', () => process.exit(1));
}
