import { z } from 'zod';
import type { Evaluator } from '../../expressions/evaluator.ts';
import { compileTree, type Resolution, type Tree } from '../../expressions/resolve.ts';
import type { Scope } from '../../expressions/scope.ts';
import type { NodeDefinition } from '../../nodes/definition.ts';
import { isObject, type JsonObject } from '../../workflow/json.ts';
import { copyOriginsDeep, mayHoldLongNumbers } from '../../workflow/long-integers.ts';
import { faultsOf, toParameterError } from './faults.ts';
import { compileRecheck, FAILED, type Recheck } from './recheck.ts';

export interface CompiledParameters {
  tree: Tree;
  schema: z.ZodType;
  recheck?: Recheck;
  /** An earlier result of the whole check, whose constant parts `recheck` uses again. It must not keep an item's data alive. */
  checkedOnce?: WeakRef<object>;
  /** Parameters without expressions are checked once, for all items and executions. */
  constant?: { value: unknown };
}

export function compileParameters(definition: NodeDefinition | undefined, saved: JsonObject): CompiledParameters {
  const tree = compileTree(saved, definition?.deferred);
  const schema = definition?.parameters ?? z.unknown();
  const checked = tree.isConstant ? schema.safeParse(saved) : undefined;
  return {
    tree,
    schema,
    recheck: compileRecheck(schema, saved),
    constant: checked?.success ? { value: checked.data } : undefined,
  };
}

/** A node's parameters for the items of one run. They are resolved when first asked for. */
export class ParameterReader {
  readonly #compiled: CompiledParameters;
  readonly #evaluator: Evaluator;
  readonly #scope: Scope;
  readonly #variables: JsonObject | undefined;
  readonly #resolved: (Resolution | { checked: unknown })[] = [];

  constructor(compiled: CompiledParameters, evaluator: Evaluator, scope: Scope, variables?: JsonObject) {
    this.#compiled = compiled;
    this.#evaluator = evaluator;
    this.#scope = scope;
    this.#variables = variables;
  }

  /** The items up to `end` are resolved along with this one, so that the sandbox is entered once for them all. */
  read(itemIndex: number, end: number): unknown {
    const { tree, constant } = this.#compiled;
    if (constant) return constant.value;
    if (!this.#resolved[itemIndex]) {
      const itemIndexes = [itemIndex];
      for (let next = itemIndex + 1; next < end && !this.#resolved[next]; next++) itemIndexes.push(next);
      const resolutions = tree.resolve({
        evaluator: this.#evaluator,
        scope: this.#scope,
        itemIndexes,
        variables: this.#variables,
      });
      for (const [offset, resolution] of resolutions.entries()) this.#resolved[itemIndex + offset] = resolution;
    }
    const resolution = this.#resolved[itemIndex] ?? { value: undefined };
    if ('checked' in resolution) return resolution.checked;
    if ('error' in resolution) throw resolution.error;
    const checked = this.#check(resolution.value, itemIndex);
    // The schema copies the objects that it checks.
    if (mayHoldLongNumbers()) copyOriginsDeep(resolution.value, checked);
    this.#resolved[itemIndex] = { checked };
    return checked;
  }

  #check(value: unknown, itemIndex: number): unknown {
    const { schema, recheck } = this.#compiled;
    const checkedOnce = this.#compiled.checkedOnce?.deref();
    const rechecked = recheck && checkedOnce !== undefined ? recheck(checkedOnce, value) : FAILED;
    if (rechecked !== FAILED) return rechecked;
    const { success, data, error } = schema.safeParse(value);
    if (!success) {
      const [fault] = faultsOf(schema, value);
      throw fault ? toParameterError(fault, itemIndex) : error;
    }
    if (recheck && isObject(data)) this.#compiled.checkedOnce = new WeakRef(data);
    return data;
  }
}
