import type { z } from 'zod';
import { writeJson } from '../../../formats/exact-json.ts';
import type { Item } from '../../../workflow/items.ts';
import { getOwn, isObject, type Json } from '../../../workflow/json.ts';
import { withUndefinedFields } from '../../../workflow/undefined-fields.ts';
import { flag, text } from '../../fields.ts';

const forTables = { show: { operation: ['convertToHtmlTable'] } };

export const tableOptions = {
  capitalize: flag().default(false).describe('Writes the heading "first_name" as "First Name".').meta(forTables),
  customStyling: flag().default(false).describe('Leaves out the built-in styles.').meta(forTables),
  caption: text().default('').meta(forTables),
  tableAttributes: text().default('').meta(forTables),
  headerAttributes: text().default('').meta(forTables),
  rowAttributes: text().default('').meta(forTables),
  cellAttributes: text().default('').meta(forTables),
  allowHtml: flag().default(false).describe('Lets tags in the items through as HTML, as n8n does.').meta(forTables),
};

type TableOptions = z.infer<z.ZodObject<typeof tableOptions>>;

const CELL_STYLE = 'margin:0; padding:7px 20px 7px 0px; border-bottom:1px solid #eee';
const STYLES = {
  table: 'border-spacing:0; font-family:helvetica,arial,sans-serif',
  thead: `${CELL_STYLE}; text-align:left; color:#888; font-weight:normal`,
  td: CELL_STYLE,
};
const TAG_START = /<(?=[a-z/!?])/gi;

export function writeTable(
  items: Item[],
  optionsFor: (row: number) => TableOptions,
  warn: (text: string) => void,
): string {
  const { capitalize, customStyling, caption, tableAttributes, headerAttributes, allowHtml } = optionsFor(0);
  let hadTags = false;
  const safe = (content: string): string => {
    const escaped = allowHtml ? content : content.replace(TAG_START, '&lt;');
    hadTags ||= escaped !== content;
    return escaped;
  };
  const styled = (tag: keyof typeof STYLES, attributes: string, content: string): string =>
    `<${tag} ${customStyling ? '' : `style='${STYLES[tag]}'`} ${attributes}>${content}</${tag}>`;

  const columns = [...new Set(items.flatMap(({ json }) => Object.keys(withUndefinedFields(json))))];
  const headings = columns.map((name) => `<th>${safe(capitalize ? capitalized(name) : name)}</th>`);
  const rows = items.map(({ json }, index) => {
    const { rowAttributes, cellAttributes } = optionsFor(index);
    const cells = columns.map((name) => styled('td', cellAttributes, cellOf(getOwn(json, name), safe)));
    return `<tr  ${rowAttributes}>${cells.join('')}</tr>`;
  });
  if (hadTags) warn('Tags in the items are shown as text. Set the option "allowHtml" to let them through.');
  const head = styled('thead', headerAttributes, `<tr>${headings.join('')}</tr>`);
  const title = caption && `<caption>${caption}</caption>`;
  return styled('table', tableAttributes, `${title}${head}<tbody>${rows.join('')}</tbody>`);
}

function cellOf(value: Json | undefined, safe: (content: string) => string): string {
  if (typeof value === 'boolean') return `<input type="checkbox" ${value ? 'checked="checked"' : ''}/>`;
  return safe(isObject(value) ? writeJson(value) : String(value));
}

function capitalized(name: string): string {
  const words = name.split('_').filter(Boolean);
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(' ');
}
