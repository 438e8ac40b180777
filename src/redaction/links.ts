// Finds the links that need no key: those that end a wait, and those that lead to a file, which may hold such a link.
import { Buffer } from 'node:buffer';
import { applyEdits, type Edit, mergeSpans, readingsOf, type Span } from '../formats/escapes.ts';
import { HIDDEN } from '../lib/hidden.ts';
import { CALLBACK_URL } from '../workflow/callback-urls.ts';

/** The workflows whose links a reader may see. */
export type ShownWorkflows = readonly string[];

/** The edit that hides a link's token. */
export interface LinkEdit extends Edit {
  /** Where the part begins that tells this link from others. It stays visible. */
  nameStart: number;
  /** The sealed token, for a link to a file. */
  fileToken?: string;
}

/** A sealed value in a path. The key's id and the nonce name the link, and open nothing. */
const FILE_LINK = /(?<=files\/)(?<name>v1\.[\w-]{8}\.[\w-]{16}\.)(?<token>[\w-]+)/g;
/** No link's id and token fit in a shorter run. */
const BASE64_RUN = /[\w+/-]{64,}/g;
const MAX_BASE64_LAYERS = 2;
/** Every link has such a stretch, however it is written. Pictures and misaligned base64 hardly ever do. */
const TEXT_LIKE = /(?:[\w%\\&#;]\0?){14}/;

/** The edits, in order, that hide all links but those of the shown workflows, also in escaped text and in base64. */
export function findLinks(source: string, shown: ShownWorkflows, base64Layers = MAX_BASE64_LAYERS): LinkEdit[] {
  const edits: LinkEdit[] = [];
  const searched = new Set<string>();
  for (const { text, sourceOf } of readingsOf(source)) {
    const add = ({ nameStart, ...edit }: LinkEdit): void => {
      edits.push({ ...edit, ...sourceOf(edit), nameStart: sourceOf({ start: nameStart, end: edit.end }).start });
    };
    for (const match of text.matchAll(CALLBACK_URL)) {
      if (!shown.includes(match.groups?.workflowId ?? '')) add(editOf(match));
    }
    for (const match of text.matchAll(FILE_LINK)) add({ ...editOf(match), fileToken: match[0] });
    for (const { 0: run, index } of base64Layers > 0 ? text.matchAll(BASE64_RUN) : []) {
      const { start } = sourceOf({ start: index, end: index });
      const key = `${start} ${run.length}`;
      if (searched.has(key)) continue;
      searched.add(key);
      findInBase64(run, index, shown, base64Layers - 1).forEach(add);
    }
  }
  return mergeSpans(edits);
}

function editOf({ 0: link, index, groups }: RegExpExecArray): LinkEdit {
  const end = index + link.length;
  return { nameStart: index, start: end - (groups?.token?.length ?? 0), end, text: HIDDEN };
}

/** The edits keep the run valid base64 of the same length. */
function findInBase64(run: string, at: number, shown: ShownWorkflows, layers: number): LinkEdit[] {
  // The run may have lost its beginning, or follow other letters, so its groups of four can begin anywhere.
  return [0, 1, 2, 3].flatMap((offset) => {
    const decoded = Buffer.from(run.slice(offset), 'base64').toString('latin1');
    if (!TEXT_LIKE.test(decoded)) return [];
    const found = findLinks(decoded, shown, layers);
    const masked = applyEdits(decoded, found.map(withSameLength));
    return found.map(({ nameStart, start, end }) => {
      const groups: Span = { start: Math.floor(start / 3), end: Math.ceil(end / 3) };
      const bytes = Buffer.from(masked.slice(groups.start * 3, groups.end * 3), 'latin1');
      const text = bytes.toString(/[_-]/.test(run) ? 'base64url' : 'base64').replace(/=+$/, '');
      const indexOf = (group: number): number => at + offset + group * 4;
      const first = indexOf(groups.start);
      return { nameStart: indexOf(Math.floor(nameStart / 3)), start: first, end: first + text.length, text };
    });
  });
}

/** For content in which other parts depend on offsets. */
export function withSameLength<T extends Edit>(edit: T): T {
  const length = edit.end - edit.start;
  return { ...edit, text: edit.text.padEnd(length).slice(0, length) };
}

export function hideLinks(text: string, shown: ShownWorkflows = []): string {
  return applyEdits(text, findLinks(text, shown));
}
