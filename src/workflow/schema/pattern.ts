// The validator compiles every pattern with the `u` flag, which refuses much that other engines take.
import { joinSurrogates } from './surrogates.ts';

const POSIX_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  blank: ' \\t',
  digit: '0-9',
  lower: 'a-z',
  punct: '!-\\/:-@\\[-`\\{-~',
  space: '\\s',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9a-fA-F',
};
const ANCHORS: Record<string, string> = { '\\A': '^', '\\Z': '$', '\\z': '$' };

const ESCAPE = /\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|k<[^>]*>|0[0-7]{0,2}|.)/.source;
const OUTSIDE_CLASS = new RegExp(
  `\\[(?:\\[:\\w+:\\]|\\\\.|[^\\]\\\\])*\\]|${ESCAPE}|\\{\\d+(?:,\\d*)?\\}|\\(\\?P<|[{}\\]]`,
  'gsu',
);
const CLASS_ATOM = new RegExp(`\\[:\\w+:\\]|${ESCAPE}|.`, 'gsu');
const SET = /^(?:\\[dDsSwW]|\\[pP]\{|\[:)/;
const KEPT_ESCAPE = /^\\(?:[dDsSwWbfnrtv$()*+./?[\\\]^{|}]|[pPuxck].+)$/s;

/** A pattern that is valid under the `u` flag and means the same. Throws a SyntaxError for one that is broken. */
export function unicodePattern(written: string): string {
  // Read as it is, a pattern such as /^a$/ could match nothing.
  const literal = /^\/(\^.*|.*[^\\]\$)\/([gimsu]*)$/s.exec(written);
  const inline = /^(\^?)\(\?([ims]+)\)(.*)$/s.exec(written);
  const [source, flags] = literal
    ? [literal[1] ?? '', literal[2]?.replace(/[gu]/g, '')]
    : inline
      ? [`${inline[1]}${inline[3]}`, inline[2]]
      : [written];
  const rewritten = joinSurrogates(source.replace(OUTSIDE_CLASS, rewrite));
  const pattern = flags ? `(?${flags}:${rewritten})` : rewritten;
  new RegExp(pattern, 'u');
  return pattern;
}

function rewrite(token: string): string {
  if (token === '(?P<') return '(?<';
  if (token.length === 1) return `\\${token}`;
  if (token.startsWith('[')) return rewriteClass(token);
  return token.startsWith('{') || /^\\[B1-9]/.test(token) ? token : (ANCHORS[token] ?? rewriteEscape(token));
}

function rewriteClass(token: string): string {
  const opening = token.startsWith('[^') ? '[^' : '[';
  const atoms = token.slice(opening.length, -1).match(CLASS_ATOM) ?? [];
  let result = opening;
  for (let at = 0; at < atoms.length; at++) {
    const [from = '', dash, to] = atoms.slice(at, at + 3);
    result += rewriteAtom(from);
    if (dash !== '-' || to === undefined) continue;
    // Beside a set such as \w, a hyphen is itself and makes no range.
    result += `${SET.test(from) || SET.test(to) ? '\\-' : '-'}${rewriteAtom(to)}`;
    at += 2;
  }
  return `${result}]`;
}

function rewriteAtom(atom: string): string {
  if (atom === '\\-' || atom === '\\^') return atom;
  if (atom.startsWith('[:')) return POSIX_CLASSES[atom.slice(2, -2)] ?? atom;
  return atom.startsWith('\\') ? rewriteEscape(atom) : atom;
}

/** An escape without a meaning of its own stands for its character. */
function rewriteEscape(token: string): string {
  if (token === '\\0' || KEPT_ESCAPE.test(token)) return token;
  const code = token.startsWith('\\0') ? Number.parseInt(token.slice(1), 8) : (token.codePointAt(1) ?? 0);
  // As a code, the character cannot join its neighbours in new syntax, as the comma in a{1\,2} would.
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : token.slice(1);
}
