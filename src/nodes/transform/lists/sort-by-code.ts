import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import { errorOf } from '../../code/faults.ts';
import { CodeFiles } from '../../code/files.ts';
import { runCode } from '../../code/run-code.ts';
import type { RunContext } from '../../definition.ts';

export async function sortByCode(
  { items, scope, services, signal }: RunContext<unknown>,
  code: string,
): Promise<Item[]> {
  if (!/\breturn\b/.test(code)) {
    throw new NodeError('The code returns nothing.', {
      field: 'code',
      description: 'Return a negative number when a comes first, and a positive one when b does.',
    });
  }
  const [{ value, fault } = {}] = await runCode(
    { source: sortingProgram(code), style: 'allItems', itemIndexes: [0], continueOnFail: false },
    { scope, services, signal, files: new CodeFiles(scope, services.files) },
  );
  if (fault) throw errorOf(fault);
  return (value as number[]).flatMap((index) => items[index] ?? []);
}

/** Returns the new order as indexes. The user's code begins on the first line, so errors carry its line numbers. */
function sortingProgram(code: string): string {
  return `return ((compare, all) => all.map((_, place) => place).sort((a, b) => compare(all[a], all[b])))\
(function (a, b) { ${code}\n}, $input.all());`;
}
