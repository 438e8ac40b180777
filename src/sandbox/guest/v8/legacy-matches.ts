// `RegExp.$1` and its relatives. Every method that matches calls `exec`, so that is the one place to note a match.
import { defineHidden } from '../define.ts';

const { exec } = RegExp.prototype;
const NativeError = Error;
const { defineProperty } = Object;
let last: { groups: (string | undefined)[]; index: number; input: string } = { groups: [''], index: 0, input: '' };
let input = '';
let isInstalled = false;

/** What Luxon and the other libraries match must not show, as they have a `RegExp` of their own in n8n. */
function isCalledByUser(stack: string): boolean {
  const caller = stack.split('\n').find((frame, depth) => depth > 0 && !frame.endsWith('(native)'));
  return caller?.includes('user:') ?? false;
}

/** Noting matches slows all matching, so only code that can read them has it. */
export function installLegacyMatches(): void {
  if (isInstalled) return;
  isInstalled = true;
  defineHidden(RegExp.prototype, {
    exec(this: RegExp, text: string) {
      const match = exec.call(this, text);
      if (match && isCalledByUser(new NativeError().stack ?? '')) {
        // A copy, as the caller may change the match.
        last = { groups: match.slice(), index: match.index, input: match.input };
        input = match.input;
      }
      return match;
    },
  });
  const offer = (names: string[], get: () => string, set = (_: unknown): void => {}): void => {
    for (const name of names) defineProperty(RegExp, name, { get, set, configurable: true });
  };
  const group = (index: number): string => last.groups[index] ?? '';
  for (let index = 1; index <= 9; index++) offer([`$${index}`], () => group(index));
  offer(['lastMatch', '$&'], () => group(0));
  offer(['lastParen', '$+'], () => (last.groups.length > 1 ? group(last.groups.length - 1) : ''));
  offer(['leftContext', '$`'], () => last.input.slice(0, last.index));
  offer(['rightContext', "$'"], () => last.input.slice(last.index + group(0).length));
  offer(
    ['input', '$_'],
    () => input,
    (text) => {
      input = String(text);
    },
  );
}
