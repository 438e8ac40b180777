import { messageOf } from '../lib/errors.ts';
import { compileFast } from './fast/compile.ts';
import type { Fast } from './fast/values.ts';
import { isBuiltIn } from './names.ts';
import { type Parsed, parseCode, rootOf } from './syntax.ts';

/** One `{{ }}`. Without `fast` it needs the sandbox. */
export interface Slot extends Parsed {
  fast: Fast | undefined;
  /** Set when it stands inside text. Alone, it gives its value with its type. */
  text?: { listsAsJson: boolean };
}

export interface Template {
  parts: (string | Slot)[];
  /** Why it cannot be read. It then has no parts. */
  fault?: string;
}

const CACHED_CHARACTERS = 500_000;
const QUOTED_CHARACTERS = 80;
const cache = new Map<string, Template>();
let cachedCharacters = 0;

/** A saved parameter is an expression when it begins with `=`. */
export function isExpression(value: unknown): value is `=${string}` {
  return typeof value === 'string' && value.startsWith('=');
}

/** Reads what follows the `=`. */
export function parseTemplate(text: string): Template {
  let template = cache.get(text);
  if (!template) {
    template = readTemplate(text);
    cachedCharacters += text.length;
    if (cachedCharacters <= CACHED_CHARACTERS) cache.set(text, template);
    else {
      cache.clear();
      cachedCharacters = 0;
    }
  }
  return template;
}

export function quote(code: string): string {
  const line = code.trim().replace(/\s+/g, ' ');
  return `{{ ${line.length > QUOTED_CHARACTERS ? `${line.slice(0, QUOTED_CHARACTERS)}…` : line} }}`;
}

function readTemplate(text: string): Template {
  const segments = splitTemplate(text);
  const parts: Template['parts'] = [];
  for (const segment of segments) {
    if (typeof segment === 'string') parts.push(segment);
    else {
      try {
        parts.push(slotOf(segment.code, segments.length > 1));
      } catch (error) {
        return { parts: [], fault: describeFault(segment.code, error) };
      }
    }
  }
  return { parts };
}

function describeFault(code: string, error: unknown): string {
  const isCutShort = code.split('{').length > code.split('}').length;
  const hint = isCutShort ? ' It ends at the first "}}", so write "} }" inside it.' : '';
  return `The expression ${quote(code)} has invalid syntax. ${messageOf(error)}.${hint}`;
}

function slotOf(code: string, isInText: boolean): Slot {
  const parsed = parseCode(code);
  const root = rootOf(parsed.tree);
  const listsAsJson = root.type === 'Identifier' && !root.name.startsWith('$') && !isBuiltIn(root.name);
  return { ...parsed, fast: compileFast(parsed.tree), text: isInText ? { listsAsJson } : undefined };
}

/** Splits as n8n does: at the first `}}`, even inside quotes, and a `{{` that is never closed runs to the end. */
export function splitTemplate(text: string): (string | { code: string })[] {
  const segments: ReturnType<typeof splitTemplate> = [];
  for (let at = 0; at < text.length; ) {
    const open = findUnescaped(text, '{{', at);
    const before = text.slice(at, open);
    if (before) segments.push(open < text.length ? before.replaceAll('\\\\', '\\') : before);
    if (open === text.length) break;
    const close = findUnescaped(text, '}}', open + 2);
    segments.push({ code: text.slice(open + 2, close).replaceAll('\\}}', '}}') });
    at = close + 2;
  }
  return segments;
}

function findUnescaped(text: string, braces: string, from: number): number {
  for (let at = text.indexOf(braces, from); at >= 0; at = text.indexOf(braces, at + 2)) {
    let backslashes = 0;
    while (text[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
