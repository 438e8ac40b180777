import { evaluator } from '../../execution/evaluator.ts';
import { scopeOfItem } from '../../expressions/item-scope.ts';
import { compileTree } from '../../expressions/resolve.ts';
import type { ExecutionFacts } from '../../expressions/scope.ts';
import type { Item } from '../../workflow/items.ts';
import type { Json } from '../../workflow/json.ts';

/** A setting's value for one request's item. Throws a NodeError when its expression fails. */
export type CompiledSetting<T = unknown> = (item: Item) => Promise<T>;

/** A setting without expressions is read once. */
export function compileSetting<T>(
  setting: Json,
  context: { execution: ExecutionFacts; node: string },
  read: (value: unknown) => T,
  deferred?: readonly string[],
): CompiledSetting<T> {
  const tree = compileTree(setting, deferred);
  let constant: T | undefined;
  return async (item) => {
    if (tree.isConstant) {
      constant ??= read(setting);
      return constant;
    }
    await tree.prepare(evaluator);
    const [resolution] = tree.resolve({ evaluator, scope: scopeOfItem(item, context), itemIndexes: [0] });
    if (resolution && 'error' in resolution) throw resolution.error;
    return read(resolution?.value);
  };
}
