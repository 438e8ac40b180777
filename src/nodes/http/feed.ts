import { decodeHTML, escapeUTF8 } from 'entities';
import { parseXml, type XmlOptions } from '../../formats/xml.ts';
import { NodeError } from '../../workflow/errors.ts';
import { getOwn, isObject, type Json, type JsonObject } from '../../workflow/json.ts';

/** An element: its text alone, or an object with the text at `_`, attributes at `$` and a list for each child's name. */
type Element = Json | undefined;
type Entry = Record<string, Json | undefined>;

const DUBLIN_CORE = ['creator', 'date', 'language', 'rights', 'source', 'title'];
const RSS_FIELDS = ['title', 'link', 'pubDate', 'author', 'summary', 'content:encoded'];
const LATER_RSS_FIELDS = ['dc:creator', 'dc:date', 'comments'];
const ITUNES_FIELDS = ['author', 'subtitle', 'summary', 'explicit', 'duration'];
const LATER_ITUNES_FIELDS = ['episode', 'season', 'keywords', 'episodeType'];
/** A block's tag within a line, with the tags that follow it on lines of their own. The bound keeps the search linear. */
const BLOCK_BREAK = /(.)<\/?(?:blockquote|br|div|h|li|ol|p|section|table|tr|ul)[^<>]*>(?:\n\s*<[^<>]*>){0,20}?(.)/g;

/** The entries of an RSS 0.9, 1 or 2 or Atom feed, with the fields that n8n gives and those named in `customFields`. */
export function entriesOf(xml: string, customFields: string[], warn?: XmlOptions['warn']): JsonObject[] {
  const { rss, feed, 'rdf:RDF': rdf } = parseXml(xml, { explicitArray: true, mergeAttrs: false, warn }) as JsonObject;
  if (rss === undefined && feed === undefined && rdf === undefined) {
    throw new NodeError('The answer is no RSS or Atom feed.', { description: "Check that the URL is the feed's own." });
  }
  const isPodcast = attribute(rss, 'xmlns:itunes') !== undefined;
  const entries = feed
    ? children(feed, 'entry').map((entry) => ({ ...pick(entry, customFields), ...atomEntry(entry) }))
    : children(rdf ?? child(rss, 'channel'), 'item').map((item) => rssItem(item, customFields, isPodcast));
  return JSON.parse(JSON.stringify(entries)) as JsonObject[];
}

function rssItem(item: Element, customFields: string[], isPodcast: boolean): Entry {
  const fields: Entry = { ...pick(item, DUBLIN_CORE, 'dc:'), ...pick(item, RSS_FIELDS) };
  const content = contentOf(child(item, 'description'));
  const categories = children(item, 'category');
  const enclosure = child(item, 'enclosure');
  return {
    creator: fields.author,
    ...fields,
    'content:encodedSnippet': snippetOf(contentOf(fields['content:encoded'])),
    enclosure: isObject(enclosure) ? enclosure.$ : undefined,
    ...pick(item, [...LATER_RSS_FIELDS, ...customFields]),
    content,
    contentSnippet: snippetOf(content),
    guid: textOrElement(child(item, 'guid')),
    categories: categories.length > 0 ? categories : undefined,
    'rdf:about': attribute(item, 'rdf:about'),
    isoDate: isoDateOf(fields.pubDate ?? fields.date),
    itunes: isPodcast ? podcastFields(item) : undefined,
  };
}

function podcastFields(item: Element): JsonObject {
  const image = attribute(child(item, 'itunes:image'), 'href');
  return {
    ...pick(item, ITUNES_FIELDS, 'itunes:'),
    ...(image && { image }),
    ...pick(item, LATER_ITUNES_FIELDS, 'itunes:'),
  };
}

function atomEntry(entry: Element): Entry {
  const links = children(entry, 'link');
  const link = links.find((candidate) => attribute(candidate, 'rel') === 'alternate') ?? links[0];
  const date = isoDateOf(child(entry, 'published')) ?? isoDateOf(child(entry, 'updated'));
  const content = contentOf(child(entry, 'content'));
  return {
    title: textOrElement(child(entry, 'title')) || undefined,
    link: attribute(link, 'href'),
    pubDate: date,
    author: child(child(entry, 'author'), 'name'),
    content,
    contentSnippet: snippetOf(content),
    summary: contentOf(child(entry, 'summary')),
    id: child(entry, 'id'),
    isoDate: date,
  };
}

function pick(element: Element, names: string[], prefix = ''): JsonObject {
  const found = names.map((name) => [name, textOrElement(child(element, prefix + name))]);
  return Object.fromEntries(found.filter(([, value]) => value !== undefined));
}

function children(element: Element, name: string): Json[] {
  const found = isObject(element) && getOwn(element, name);
  return Array.isArray(found) ? found : [];
}

function child(element: Element, name: string): Element {
  return children(element, name)[0];
}

function attribute(element: Element, name: string): Json | undefined {
  return isObject(element) && isObject(element.$) ? getOwn(element.$, name) : undefined;
}

function textOrElement(element: Element): Element {
  return isObject(element) && typeof element._ === 'string' ? element._ : element;
}

function contentOf(element: Element): string | undefined {
  const content = textOrElement(element);
  return content === undefined || typeof content === 'string' ? content : markupOf('div', content);
}

function markupOf(name: string, element: Json): string {
  const { $: attributes = {}, _: text = '', ...nested } = isObject(element) ? element : { _: element };
  const written = Object.entries(attributes ?? {}).map(([key, value]) => ` ${key}="${escapeUTF8(String(value))}"`);
  const elements = Object.keys(nested).flatMap((key) => children(element, key).map((inner) => markupOf(key, inner)));
  const inside = escapeUTF8(String(text)) + elements.join('');
  return `<${name}${written.join('')}${inside ? `>${inside}</${name}>` : '/>'}`;
}

/** The text of HTML, with a line for each block. */
function snippetOf(html: string | undefined): string | undefined {
  if (html === undefined) return undefined;
  return decodeHTML(html.replace(BLOCK_BREAK, '$1\n$2').replace(/<[^<>]*>/g, '')).trim();
}

function isoDateOf(date: Element): string | undefined {
  const time = typeof date === 'string' ? Date.parse(date.trim()) : Number.NaN;
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}
