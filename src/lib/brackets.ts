/**
 * Counts `[` and `{`, and stops at `limit`. Those inside strings count too, so for JSON this is an upper bound of both
 * its containers and its depth, found much faster than by reading it.
 */
export function countOpeningBrackets(text: string, limit = Number.POSITIVE_INFINITY): number {
  let count = 0;
  for (const bracket of '[{') {
    for (let at = text.indexOf(bracket); at !== -1 && count < limit; at = text.indexOf(bracket, at + 1)) count++;
  }
  return count;
}
