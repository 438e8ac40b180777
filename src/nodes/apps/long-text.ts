/** Cuts a text into pieces of at most `max` UTF-16 units: after a line that ends near there, and never inside a character. */
export function piecesOfText(whole: string, max: number): string[] {
  const pieces: string[] = [];
  for (let start = 0; start < whole.length; ) {
    const slice = whole.slice(start, start + max);
    const lineEnd = start + max < whole.length ? slice.lastIndexOf('\n') + 1 : 0;
    const piece = lineEnd > max * 0.8 ? slice.slice(0, lineEnd) : slice.replace(/(?<=.)[\ud800-\udbff]$/s, '');
    pieces.push(piece);
    start += piece.length;
  }
  return pieces;
}
