import type { JsonOption } from './command.ts';

const PROGRESS_AFTER_MS = 2000;

/** The result of a command: `value` with `--json`, else the lines for a reader. */
export function print({ json }: JsonOption, value: unknown, lines: () => string[]): void {
  const text = json ? JSON.stringify(value) : lines().map(printable).join('\n');
  if (text) console.log(text);
}

/** Goes to stderr, so that it never mixes with a result. */
export function warn(message: string): void {
  console.error(message.split('\n').map(printable).join('\n'));
}

/** The command goes on, and ends with exit code 1. */
export function fail(message: string): void {
  warn(message);
  process.exitCode = 1;
}

/** Returns a function that reports the progress of a long job, at most every two seconds. */
export function progress(): (state: string) => void {
  let shownAt = Date.now();
  return (state) => {
    if (Date.now() - shownAt < PROGRESS_AFTER_MS) return;
    shownAt = Date.now();
    warn(state);
  };
}

export function table(rows: string[][]): string[] {
  const widths = (rows[0] ?? []).map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  return rows.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Names and errors come from other people's files and requests, and a terminal would obey control characters. */
function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, ' ');
}
