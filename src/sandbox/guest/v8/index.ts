// Where the language leaves the result to the engine, or QuickJS has a fault or a limit, user code gets V8's result.
import { compile } from '../bridge.ts';
import { defineHidden } from '../define.ts';
import { caught, installStacks } from './errors.ts';
import { installLegacyMatches } from './legacy-matches.ts';
import { applyLong } from './long-calls.ts';
import { power } from './power.ts';
import './function-text.ts';
import './sort.ts';

export { caught } from './errors.ts';
export { nameFaultsIn } from './wording.ts';

type Owner = Record<string, unknown>;

// The host adapts user code to call these.
defineHidden(globalThis, {
  $$object: Object,
  $$caught: caught,
  $$power: power,
  $$apply: applyLong,
  $$applyMethod(owner: Owner | null | undefined, name: string, values: unknown[]) {
    if (owner === undefined || owner === null) {
      throw new TypeError(`Cannot read properties of ${owner} (reading '${name}')`);
    }
    return applyLong(owner[name], owner, values);
  },
});

const HARMLESS_USES = /(?:new|instanceof)\s+RegExp|RegExp\(/g;
const STACK_READERS = ['stack', 'Stack', 'getOwnProperty', 'ownKeys'];

/** Runs a user's text as a script, with those of V8's costlier features that the text could use. */
export function compileAsV8<Result>(source: string): Result {
  if (source.includes('RegExp') && source.replace(HARMLESS_USES, '').includes('RegExp')) installLegacyMatches();
  if (STACK_READERS.some((word) => source.includes(word))) installStacks();
  return compile(source);
}
