/** `$json.city` finds nothing under the heading " city", and the space is hard to see. */
export function checkHeadings(names: Iterable<string>, warn: (message: string) => void): void {
  const padded = [...names].find((name) => name.trim() !== '' && name.trim() !== name);
  if (padded)
    warn(`The heading ${JSON.stringify(padded)} begins or ends with white space, and so does its field's name.`);
}
