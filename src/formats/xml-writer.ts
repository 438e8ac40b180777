import { asObject, isObject, type Json, type JsonObject } from '../workflow/json.ts';
import { FormatError } from './format-error.ts';

/** The names are those of the XML node's options. */
export interface XmlStyle {
  attrkey: string;
  charkey: string;
  cdata: boolean;
  headless: boolean;
  rootName: string;
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const NAME = /^[\p{L}_:][\p{L}\p{N}\p{M}_:.·-]*$/u;
const OUTSIDE_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

/** An object with one field is its own root, unless another root is named. */
export function writeXml(json: JsonObject, style: XmlStyle): string {
  const [only, ...others] = Object.entries(json);
  const [name, value] = only && others.length === 0 && style.rootName === 'root' ? only : [style.rootName, json];
  return (style.headless ? '' : DECLARATION) + element(name, value, style, '');
}

function element(name: string, value: Json, style: XmlStyle, indent: string): string {
  const inner = `${indent}  `;
  const children: string[] = [];
  let attributes = '';
  let text = '';
  for (const [key, field] of fieldsOf(value, style)) {
    if (key === style.attrkey) attributes += attributesOf(field);
    else if (key === style.charkey) {
      text = textOf(field, style);
      if (text) children.push(inner + text);
    } else {
      for (const entry of Array.isArray(field) ? field : [field]) children.push(element(key, entry, style, inner));
    }
  }
  const start = `${indent}<${checkedName(name)}${attributes}`;
  if (children.length === 0) return `${start}/>`;
  if (children.length === 1 && text) return `${start}>${text}</${name}>`;
  return `${start}>\n${children.join('\n')}\n${indent}</${name}>`;
}

/** A list that has no name to repeat, as the root or within a list, pools the fields of its entries. */
function fieldsOf(value: Json, { charkey }: XmlStyle): [string, Json][] {
  if (Array.isArray(value)) return value.flatMap((entry) => Object.entries(entry ?? {}));
  return isObject(value) ? Object.entries(value) : [[charkey, value]];
}

function attributesOf(field: Json): string {
  return Object.entries(asObject(field))
    .filter(([, value]) => value !== null)
    .map(([name, value]) => ` ${checkedName(name)}="${escaped(checkedText(value), /[&<"\t\n\r]/g)}"`)
    .join('');
}

function textOf(value: Json, { cdata }: XmlStyle): string {
  const text = checkedText(value ?? '');
  if (cdata && /[&<>]/.test(text)) return `<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;
  return escaped(text, /[&<>\r]/g);
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, (character) => ESCAPES[character] ?? character);
}

function checkedName(name: string): string {
  if (NAME.test(name)) return name;
  throw new FormatError(`"${name}" cannot be a name in XML. Begin it with a letter, and leave out spaces and signs.`);
}

function checkedText(value: Json): string {
  const text = isObject(value) ? JSON.stringify(value) : String(value);
  const code = OUTSIDE_XML.exec(text)?.[0].charCodeAt(0);
  if (code === undefined) return text;
  throw new FormatError(`XML cannot hold the character U+${code.toString(16).padStart(4, '0')}. Remove it first.`);
}
