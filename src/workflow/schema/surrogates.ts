// A pattern written for UTF-16 names the two halves of a character such as 😀, which the `u` flag reads as one.

const HIGH = 0xd800;
const LOW = 0xdc00;
/** Each half of a pair, counted from the first of its kind. */
const ALL = Array.from({ length: 0x400 }, (_, index) => index);

const PAIR = /\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}/.source;
const ATOM = new RegExp(`\\[(?:\\\\.|[^\\]\\\\])*\\]|${PAIR}|\\\\u[\\da-fA-F]{4}|\\\\.|\\p{Cs}`, 'gsu');
const CHARACTER = new RegExp(`${PAIR}|\\\\u[\\da-fA-F]{4}|\\\\.|.`, 'gsu');
const LONE_HALF = /^(?:\\u[dD][89a-fA-F][\da-fA-F]{2}|\p{Cs})$/u;
const HALF = /\\u([dD][89a-fA-F][\da-fA-F]{2})|\\.|([\ud800-\udfff])/gs;

interface Halves {
  atom: string;
  highs: number[];
  lows: number[];
}

/** A high half looks ahead at the whole character, and the low half after it takes that character. */
export function joinSurrogates(pattern: string): string {
  const named = new Map([...new Set(pattern.match(ATOM))].filter(namesHalf).map((atom) => [atom, halvesOf(atom)]));
  // Only these can stand before a low half, which keeps its class short.
  const namedHighs = ALL.filter((high) => [...named.values()].some(({ highs }) => highs.includes(high)));
  return pattern.replace(ATOM, (written) => {
    const halves = named.get(written);
    if (!halves) return written;
    const { atom, highs, lows } = halves;
    if (atom.startsWith('[^')) return `(?:(?!${classOf(highs, ALL)}|${classOf(ALL, lows)})${atom})`;
    if (lows.length === 0) return `(?:${atom}|(?=${classOf(highs, ALL)}))`;
    return `(?:${atom}|${classOf([highs, namedHighs].find(({ length }) => length > 0) ?? ALL, lows)})`;
  });
}

function namesHalf(atom: string): boolean {
  return (atom.match(CHARACTER) ?? []).some((character) => LONE_HALF.test(character));
}

function halvesOf(written: string): Halves {
  // In braces, two halves that are neighbours in a class stay apart.
  const atom = written.replace(HALF, (token, hex?: string, raw?: string) =>
    raw ? escapeOf(raw.charCodeAt(0)) : hex ? `\\u{${hex}}` : token,
  );
  const listed = new RegExp(atom, 'u');
  const isNegated = atom.startsWith('[^');
  const from = (first: number) => ALL.filter((half) => listed.test(String.fromCharCode(first + half)) !== isNegated);
  return { atom, highs: from(HIGH), lows: from(LOW) };
}

/** The characters that are made of one of `highs` and one of `lows`. */
function classOf(highs: number[], lows: number[]): string {
  const lowRanges = merged(lows.map((low) => [low, low]));
  const ranges = highs.flatMap((high) => {
    const base = 0x10000 + high * ALL.length;
    return lowRanges.map(([first, last]): Range => [base + first, base + last]);
  });
  const parts = merged(ranges).map(([first, last]) => `${escapeOf(first)}-${escapeOf(last)}`);
  return `[${parts.join('')}]`;
}

type Range = [first: number, last: number];

function merged(ascending: Range[]): Range[] {
  const ranges: Range[] = [];
  for (const [first, last] of ascending) {
    const previous = ranges.at(-1);
    if (previous?.[1] === first - 1) previous[1] = last;
    else ranges.push([first, last]);
  }
  return ranges;
}

function escapeOf(code: number): string {
  return `\\u{${code.toString(16)}}`;
}
