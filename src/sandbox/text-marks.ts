// A function that the host has rewritten carries its text as written in a comment, where `toString` finds it.

const OPENING = '/*$$written "';
const CLOSING = '"*/';
// User code may replace the global.
const { parse } = JSON;

/** The comment stays on one line, so that every line keeps its number. */
export function markOf(written: string): string {
  const escaped = JSON.stringify(written)
    .slice(1, -1)
    .replace(/[*\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return ` ${OPENING}${escaped}${CLOSING}`;
}

export function hasMark(text: string): boolean {
  return text.includes(OPENING);
}

/** A function's own mark is the longest in it, since its text includes that of the functions inside it. */
export function writtenTextOf(text: string): string {
  let longest = '';
  for (const part of text.split(OPENING).slice(1)) {
    const length = part.indexOf(CLOSING);
    if (length > longest.length) longest = part.slice(0, length);
  }
  return longest ? parse(`"${longest}"`) : text;
}
