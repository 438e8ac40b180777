import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../../../workflow/json.ts';
import { getPath, setPath, unsetPath } from '../../../workflow/paths.ts';
import type { Comparator } from './fuzzy.ts';
import type { FieldPair } from './matching.ts';

interface Comparison {
  pairs: FieldPair[];
  skipped: string[];
  comparator: Comparator;
  version: number;
}

/** Two matched items side by side, as `{ keys, same, different, skipped }`. */
export function describeDifference(
  a: JsonObject,
  b: JsonObject,
  { pairs, skipped, comparator, version }: Comparison,
): JsonObject {
  const sides = (left: Json | undefined, right: Json | undefined): JsonObject =>
    version === 1 ? { input1: left || null, input2: right || null } : { inputA: left ?? null, inputB: right ?? null };
  const parts = { keys: {}, same: {}, different: {}, skipped: {} } satisfies Record<string, JsonObject>;
  for (const { field1 } of pairs) if (Object.hasOwn(a, field1)) setOwn(parts.keys, field1, a[field1]);

  for (const name of new Set([...Object.keys(a), ...Object.keys(b)])) {
    const [left, right] = [getOwn(a, name), getOwn(b, name)];
    const inner =
      version < 2.1
        ? []
        : skipped.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    if (left !== undefined && right !== undefined && comparator.equal(left, right)) setOwn(parts.same, name, left);
    else if (skipped.includes(name)) setOwn(parts.skipped, name, sides(left, right));
    else if (inner.length === 0) setOwn(parts.different, name, sides(left, right));
    else if ([left, right].some((value) => value && typeof value !== 'object')) {
      throw new NodeError(`The field "${name}" is not an object, so nothing inside it can be skipped.`, {
        field: 'options.skipFields',
      });
    } else {
      setOwn(parts.different, name, sides(omit(left, inner), omit(right, inner)));
      setOwn(parts.skipped, name, sides(pick(left, inner), pick(right, inner)));
    }
  }
  const { skipped: skippedFields, ...always } = parts;
  return Object.keys(skippedFields).length > 0 ? parts : always;
}

function omit(value: Json | undefined, paths: string[]): Json | undefined {
  return isObject(value) ? paths.reduce(unsetPath, value) : value;
}

function pick(value: Json | undefined, paths: string[]): JsonObject {
  if (!value) return {};
  return paths.reduce((picked, path) => setPath(picked, path, getPath(value, path) ?? null), {});
}
