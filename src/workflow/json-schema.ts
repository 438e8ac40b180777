import type { OutputUnit } from '@cfworker/json-schema';
import { describeValue, type InputProblem } from './inputs.ts';
import type { Json, JsonObject } from './json.ts';
import { getPath } from './paths.ts';

const SHOWN_PROBLEMS = 100;
const WHOLE = '(the whole value)';

/** Says where `value` breaks a JSON Schema. Throws when the schema itself is at fault, as with a `$ref` to nowhere. */
export async function checkJsonSchema(value: Json, schema: JsonObject): Promise<InputProblem[]> {
  const { Validator } = await import('@cfworker/json-schema');
  const draft = String(schema.$schema).includes('draft-04') ? '4' : '2020-12';
  // The validator writes marks into the schema that it is given.
  const validator = new Validator(structuredClone(schema), draft, false);
  try {
    const { valid, errors } = validator.validate(value);
    const problems = causesOf(errors.slice(0, SHOWN_PROBLEMS * 10)).map((error) => problemOf(error, value));
    return valid || problems.length > 0 ? problems.slice(0, SHOWN_PROBLEMS) : [whole(value)];
  } catch (error) {
    // The validator throws on half a surrogate pair in a key, and on more errors than one call takes as arguments.
    if (error instanceof URIError || error instanceof RangeError) return [whole(value)];
    throw error;
  }
}

/** A failure is also reported by each keyword that encloses it, and a declared property as if it were not declared. */
function causesOf(errors: OutputUnit[]): OutputUnit[] {
  const failed = errors
    .filter(({ keyword }) => keyword !== 'false')
    .map(({ instanceLocation }) => `${instanceLocation}/`);
  return errors.filter(({ keyword, keywordLocation, instanceLocation }, index) => {
    if (keyword === 'false') return !failed.some((location) => location.startsWith(`${instanceLocation}/`));
    if (keyword === 'additionalProperties' || keyword === '$ref') return false;
    const next = errors[index + 1];
    return !(next?.keywordLocation.startsWith(`${keywordLocation}/`) || next?.keyword === 'false');
  });
}

function problemOf({ instanceLocation, keyword, error }: OutputUnit, value: Json): InputProblem {
  const keys = instanceLocation.split('/').slice(1).map(unescapeKey);
  const missing = keyword === 'required' ? /"(.*)"/s.exec(error)?.[1] : undefined;
  if (missing !== undefined) return { field: [...keys, missing].join('.'), expected: 'a value', received: 'nothing' };
  const expected =
    keyword === 'false' ? 'no such field' : `what the schema's "${keyword}" allows (${error.replace(/\.$/, '')})`;
  return {
    field: keys.join('.') || WHOLE,
    expected,
    received: describeValue(keys.reduce<Json | undefined>(getPath, value)),
  };
}

function whole(value: Json): InputProblem {
  return { field: WHOLE, expected: 'what the schema allows', received: describeValue(value) };
}

function unescapeKey(key: string): string {
  return decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~');
}
