import { z } from 'zod';
import { writeJson } from '../../formats/exact-json.ts';
import { HEADER_NAME } from '../../formats/header-value.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { FileRef, Reply } from '../../workflow/items.ts';
import { number, text } from '../fields.ts';

type Header = Reply['headers'][number];

const JSON_TYPE = 'application/json; charset=utf-8';

export const statusField = (): z.ZodType<number> => number(z.int().min(200).max(599));

export const headersField = z
  .object({ entries: z.array(z.object({ name: text().default(''), value: text().default('') })).default([]) })
  .prefault({});

export interface ReplySettings {
  status: number;
  headers: z.infer<typeof headersField>;
}

/** As in n8n, text is sent as HTML and any other value as JSON. `undefined` gives an empty body. */
export function replyWith(value: unknown, settings: ReplySettings, contentType?: string): Reply {
  const isText = typeof value === 'string';
  const type = contentType || (isText ? 'text/html' : JSON_TYPE);
  const headers = headersOf(settings.headers, [['content-type', type]]).map(withCharset);
  return { status: settings.status, headers, body: isText ? value : writeJson(value) };
}

export function replyWithFile(file: FileRef, { status, headers }: ReplySettings): Reply {
  return { status, headers: headersOf(headers, [['content-type', file.mimeType]]), body: file };
}

/** Of headers with one name the last counts, except that every cookie is set. */
export function headersOf({ entries }: ReplySettings['headers'], defaults: Header[] = []): Header[] {
  const given = entries.map(({ name, value }): Header => [name.trim().toLowerCase(), value.trim()]);
  const all = [...defaults, ...given.filter(([name]) => name !== '')].map(checked);
  return all.filter(
    ([name], index) => name === 'set-cookie' || all.findLastIndex(([other]) => other === name) === index,
  );
}

function checked([name, value]: Header): Header {
  if (!HEADER_NAME.test(name)) {
    throw new NodeError(`${JSON.stringify(name)} cannot be the name of a response header.`, {
      description: 'Use letters, digits and hyphens.',
    });
  }
  if (/[\0\r\n]/.test(value)) {
    throw new NodeError(`The value of the response header "${name}" holds a line break.`, {
      description: 'Remove it, or encode the value with encodeURIComponent().',
    });
  }
  return [name, name === 'location' ? value.toWellFormed().replace(/[^!-~]+/g, encodeURI) : value];
}

/** A text body is always sent as UTF-8, so the Content-Type must name that charset. */
function withCharset([name, value]: Header): Header {
  return name === 'content-type' ? [name, `${value.replace(/;\s*charset=[^;]*/i, '')}; charset=utf-8`] : [name, value];
}
