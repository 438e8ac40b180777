// V8's words for the errors that workflows commonly catch and pass on.
import { callHost } from '../bridge.ts';

const { exec } = RegExp.prototype;

type Rule = [quickJs: RegExp, v8: (...groups: string[]) => string];

const RULES: Record<string, Rule[]> = {
  TypeError: [
    [
      /^cannot read property '(.*)' of (null|undefined)$/s,
      (key, owner) => `Cannot read properties of ${owner} (reading '${key}')`,
    ],
    [/^cannot read property of (null|undefined)$/, (owner) => `Cannot read properties of ${owner}`],
    [
      /^cannot set property '(.*)' of (null|undefined)$/s,
      (key, owner) => `Cannot set properties of ${owner} (setting '${key}')`,
    ],
    [/^cannot convert to object$/i, () => 'Cannot convert undefined or null to object'],
    [/^toPrimitive$/, () => 'Cannot convert object to primitive value'],
    [/^cannot convert symbol to string$/, () => 'Cannot convert a Symbol value to a string'],
    [/^circular reference$/, () => 'Converting circular structure to JSON'],
    [/^empty array$/, () => 'Reduce of empty array with no initial value'],
    [/^cannot convert bigint to number$/i, () => 'Cannot mix BigInt and other types, use explicit conversions'],
  ],
  ReferenceError: [
    [/^'(.*)' is not defined$/, (name) => `${name} is not defined`],
    [/^(\S+) is not initialized$/, (name) => `Cannot access '${name}' before initialization`],
  ],
  RangeError: [
    [/^Date value is NaN$/, () => 'Invalid time value'],
    [/^invalid array length$/, () => 'Invalid array length'],
    [/^radix must be between 2 and 36$/, () => 'toString() radix must be between 2 and 36'],
  ],
  URIError: [
    [
      /^(?:expecting hex digit|expecting %|malformed UTF-8|invalid character|expecting surrogate pair)$/,
      () => 'URI malformed',
    ],
  ],
};

const NAMEABLE =
  /^(?:not a function|value is not iterable|cannot read property (?:'Symbol.iterator' )?of \w+|'.*' is read-only)$/;
const USER_FRAME = /^ {4}at .*user:(\d+):(\d+)/;
let script: string | undefined;
const named = new Map<string, string | undefined>();

/** For a Code node. Expressions are rewritten too far for their text to mean anything to the user. */
export function nameFaultsIn(source: string): void {
  script = source;
}

function namedWording({ message, stack }: Error): string | undefined {
  const place = script && exec.call(NAMEABLE, message) && exec.call(USER_FRAME, String(stack));
  if (!place) return undefined;
  const key = place[0] + message;
  if (!named.has(key)) named.set(key, callHost('nameFault', script, message, Number(place[1]), Number(place[2])));
  return named.get(key);
}

/** Gives nothing for a message that is not one of QuickJS's own. */
export function v8Wording(error: Error): string | undefined {
  const { name, message } = error;
  if (typeof message !== 'string' || !Object.hasOwn(RULES, name)) return undefined;
  const naming = namedWording(error);
  if (naming) return naming;
  for (const [quickJs, v8] of RULES[name] ?? []) {
    const match = exec.call(quickJs, message);
    if (match) return v8(...match.slice(1));
  }
  return undefined;
}
