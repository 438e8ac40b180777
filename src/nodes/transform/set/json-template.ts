import { jsonrepair } from 'jsonrepair';
import { writeJson } from '../../../formats/exact-json.ts';
import { parseJson } from '../../../formats/json.ts';
import { messageOf } from '../../../lib/errors.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type Json } from '../../../workflow/json.ts';

/** Such a quote cannot end a string, but the library takes it for the end and then gives up. */
const QUOTE_BEFORE_BACKSLASH = /(?<!":\s{0,20}|\\)"(?=\s*\\)/g;
const STRINGIFY_HINT = 'To put text into JSON, write {{ JSON.stringify($json.text) }} without quotes around it.';

/**
 * In JSON that a Set node fills in, a list is written as JSON and null as `null`, unlike in other text.
 * So the template is cut up before it is resolved, and each expression arrives as its value.
 */
export function cutTemplate(saved: Json): Json {
  if (typeof saved !== 'string' || !saved.startsWith('=')) return saved;
  const pieces = saved.slice(1).split(/(\{\{.*?\}\})/s);
  // The quote before plain text keeps text that begins with "=" from being resolved.
  return { pieces: pieces.map((piece, index) => `${index % 2 ? '=' : '"'}${piece}`) };
}

export function joinTemplate(resolved: unknown): unknown {
  if (!isObject(resolved) || !Array.isArray(resolved.pieces)) return resolved;
  let text = '';
  for (const [index, piece] of resolved.pieces.entries()) {
    if (index % 2 === 0) text += String(piece).slice(1);
    else text += typeof piece === 'object' ? writeJson(piece) : String(piece);
  }
  return text;
}

/** As n8n does, repairs JSON that interpolation broke: a missing value, unquoted text, a line break in a string. */
export function parseFilledJson(text: string, field: string, warn?: (message: string) => void): Json {
  try {
    return parseJson(text);
  } catch (error) {
    const repaired = repair(text) ?? repair(text.replace(QUOTE_BEFORE_BACKSLASH, '\\"'));
    if (repaired === undefined) throw new NodeError(messageOf(error), { field, description: STRINGIFY_HINT });
    warn?.(`The JSON in "${field}" was not valid and has been repaired, which can change its text. ${STRINGIFY_HINT}`);
    return repaired;
  }
}

function repair(text: string): Json | undefined {
  try {
    return parseJson(jsonrepair(text));
  } catch {
    return undefined;
  }
}
