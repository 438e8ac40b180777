/** Western languages seldom have more accented letters in a row, and words in other scripts seldom fewer. */
const LONGEST_WESTERN_RUN = 3;

/** Opens the browser's picker for one JSON file. */
export function pickJsonFile(onPick: (file: File) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept: '.json,application/json' });
  input.addEventListener('change', () => input.files?.[0] && onPick(input.files[0]));
  input.click();
}

export function downloadJson(name: string, json: string): void {
  const href = URL.createObjectURL(new Blob([json], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** PowerShell and Notepad save UTF-16 or Windows-1252, which `File.text()` would misread. */
export async function textOfFile(file: Blob): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    const text = new TextDecoder('windows-1252').decode(bytes);
    const runs = text.match(/\P{ASCII}+/gu) ?? [];
    if (encoding === 'utf-8' && runs.every(({ length }) => length <= LONGEST_WESTERN_RUN)) return text;
  }
  throw new Error('The encoding of this file is not clear. Save it as UTF-8.');
}
