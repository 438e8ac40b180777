/**
 * The longest run of accented letters that is usual in Western languages. Words in other scripts are seldom shorter.
 */
const MAX_WESTERN_RUN = 3;

const UNCLEAR = 'The encoding of this file is not clear. Save it as UTF-8.';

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
  const text = strictly(encoding, bytes) ?? (encoding === 'utf-8' ? mixedText(bytes) : undefined);
  if (text === undefined || text.includes('\0')) throw new Error(UNCLEAR);
  return text;
}

/** A file that was edited in two programs may have both UTF-8 and Windows-1252. */
function mixedText(bytes: Uint8Array): string {
  const western = new TextDecoder('windows-1252');
  // This encoding has one character for each byte, so an index in the text is also one in the bytes.
  return western.decode(bytes).replace(/\P{ASCII}+/gu, (run: string, offset: number) => {
    const text = strictly('utf-8', bytes.subarray(offset, offset + run.length));
    if (text === undefined && run.length > MAX_WESTERN_RUN) throw new Error(UNCLEAR);
    return text ?? run;
  });
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
