import { NodeError } from '../../../workflow/errors.ts';
import type { Json } from '../../../workflow/json.ts';
import { isLongInteger, type Origin } from '../../../workflow/long-integers.ts';
import { CONVERTERS, mismatch, plain, type ValueType } from '../conversion.ts';
import { joinTemplate, parseFilledJson } from './json-template.ts';

interface Assignment {
  name: string;
  type: ValueType;
  value: unknown;
}

/** The value that a field gets. Only before version 3 can it be `undefined`, which removes the field. */
export function assignedValue(assignment: Assignment, version: number, ignoreErrors: boolean): Json | undefined {
  const { name, type } = assignment;
  const value = plain(assignment.value);
  // The engine rounds it afterwards if the workflow asks for that.
  if (type === 'number' && isLongInteger(value)) return value;
  if (version < 3) return untyped(value, type, version);
  if (type === 'object' && version < 3.3) {
    const filled = joinTemplate(value) as Json;
    return assignedValue(
      { name, type, value: typeof filled === 'string' ? parseFilledJson(filled, name) : filled },
      3.3,
      false,
    );
  }
  if (value === undefined || value === null) {
    if (type === 'string' && version === 3) return String(value);
    if (type !== 'string' || version !== 3.1) return null;
  } else {
    const converted = CONVERTERS[type](value);
    if (converted !== undefined) return converted;
  }
  if (ignoreErrors) return value ?? null;
  throw new NodeError(mismatch(type, value), {
    field: name,
    description: 'Change the type of the field, or turn on the option that ignores conversion errors.',
  });
}

/** What a field of this type makes of a long integer. Before version 3, a string field converts nothing. */
export function assignedOrigin(type: ValueType, given: Origin | undefined, version: number): Origin {
  if (type === 'number') return 'number';
  return type === 'string' && version >= 3 ? 'text' : (given ?? 'text');
}

function untyped(value: Json | undefined, type: ValueType, version: number): Json | undefined {
  if (type === 'boolean') return Boolean(value);
  const converts = type === 'number' && version === 2 && typeof value === 'string';
  return converts ? (CONVERTERS.number(value) ?? value) : value;
}
