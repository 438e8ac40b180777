import { z } from 'zod';
import { isExpression } from '../../expressions/template.ts';
import { getOwn, isObject, type Json } from '../../workflow/json.ts';

export const FAILED = Symbol('failed');

/** Gives what the schema would make of `resolved`, from what it made of another item's parameters, or `FAILED`. */
export type Recheck = (checked: unknown, resolved: unknown) => unknown;

type Container = Record<string | number, unknown>;

/**
 * Only expressions differ between items, so only they are checked again. Without eval, checking a whole schema for
 * each item costs several times what a node such as Set does. Gives nothing for a value without expressions.
 */
export function compileRecheck(schema: z.core.$ZodType, saved: Json): Recheck | undefined {
  if (!holdsExpression(saved)) return undefined;
  const children = childrenOf(schema, saved);
  if (!children) {
    return (_, resolved) => {
      const { success, data } = z.safeParse(schema, resolved);
      return success ? data : FAILED;
    };
  }
  const changing = children.flatMap(({ key, schema, saved }) => {
    const recheck = compileRecheck(schema, saved);
    return recheck ? [{ key, recheck }] : [];
  });
  return (checked, resolved) => {
    const copy = (Array.isArray(checked) ? [...checked] : { ...(checked as Container) }) as Container;
    for (const { key, recheck } of changing) {
      const value = recheck(copy[key], (resolved as Container)[key]);
      if (value === FAILED) return FAILED;
      copy[key] = value;
    }
    return copy;
  };
}

/** The parts that the schema judges one by one. Gives nothing where it looks at the value as a whole. */
function childrenOf(
  schema: z.core.$ZodType,
  saved: Json,
): { key: string | number; schema: z.core.$ZodType; saved: Json }[] | undefined {
  if (schema._zod.def.checks?.length) return undefined;
  if (schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional) {
    return childrenOf(schema.unwrap(), saved);
  }
  if (schema instanceof z.ZodArray && Array.isArray(saved)) {
    return saved.map((entry, key) => ({ key, schema: schema.element, saved: entry }));
  }
  if (!(schema instanceof z.ZodObject && isObject(saved))) return undefined;
  const shape: z.ZodRawShape = schema.shape;
  if (schema.def.catchall && Object.keys(saved).some((key) => !Object.hasOwn(shape, key))) return undefined;
  return Object.entries(shape).map(([key, field]) => ({ key, schema: field, saved: getOwn(saved, key) ?? null }));
}

function holdsExpression(value: Json): boolean {
  return typeof value === 'object' && value !== null ? Object.values(value).some(holdsExpression) : isExpression(value);
}
