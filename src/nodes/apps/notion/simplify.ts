import type { Json, JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { asObjects, without } from '../values.ts';

/** A page or a database with plain values. From version 2 on, each property is `property_` and its name in snake case. */
export function simplify(
  found: JsonObject,
  { simple }: { simple: boolean },
  { version }: { version: number },
): JsonObject {
  if (!simple) return found;
  const { id = null, url = null, object, parent } = found;
  const properties = Object.entries(asObject(found.properties));
  const title =
    object === 'database'
      ? found.title
      : asObject(properties.find(([, value]) => asObject(value).type === 'title')?.[1]).title;
  const isRow = object === 'page' && /^data(?:base|_source)_id$/.test(String(asObject(parent).type));
  const values = isRow
    ? properties.map(([name, value]) => [
        version < 2 ? name : `property_${snakeCase(name)}`,
        plainValue(asObject(value)),
      ])
    : [];
  const heading =
    version >= 2
      ? { name: textOf(title), url }
      : isRow
        ? {}
        : { [object === 'page' ? 'name' : 'title']: textOf(title) };
  return { id, ...heading, ...Object.fromEntries(values) };
}

export function simplifyBlock(block: JsonObject, rootId: string): JsonObject {
  const type = String(block.type);
  const text = asObject(block[type]).rich_text;
  const kept = without(block, ['created_time', 'last_edited_time', 'created_by', ...(text ? [type] : [])]);
  return { ...kept, root_id: rootId, ...(text ? { content: textOf(text) } : {}) };
}

/** n8n calls a version of the API in which a block's `rich_text` is named `text`, so a block has both. */
export function withOldTextName(block: JsonObject): JsonObject {
  const type = String(block.type);
  const content = asObject(block[type]);
  return content.rich_text ? { ...block, [type]: { ...content, text: content.rich_text } } : block;
}

export function fileUrlOf(file: JsonObject): string {
  return String(asObject(file[String(file.type)]).url);
}

function plainValue(property: JsonObject): Json {
  const value = property[String(property.type)] ?? null;
  switch (property.type) {
    case 'title':
    case 'rich_text':
      return textOf(value);
    case 'select':
    case 'status':
    case 'created_by':
    case 'last_edited_by':
      return asObject(value).name ?? null;
    case 'multi_select':
      return asObjects(value).map(({ name = null }) => name);
    case 'people':
      return asObjects(value).map(({ person }) => asObject(person).email ?? {});
    case 'relation':
      return asObjects(value).map(({ id = null }) => id);
    case 'files':
      return asObjects(value).map(fileUrlOf);
    case 'formula':
    case 'rollup':
      return plainValue(asObject(value));
    case 'array': {
      const values = asObjects(value).flatMap(plainValue);
      return property.function === 'show_unique' ? [...new Set(values)] : values;
    }
    default:
      return value;
  }
}

function textOf(pieces: Json | undefined): string {
  return asObjects(pieces)
    .map(({ plain_text: text }) => text)
    .join('');
}

/** Letters outside ASCII separate words, as they do in the names that workflows from n8n refer to. */
function snakeCase(name: string): string {
  const spaced = name.replace(/([a-z\d])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z])/g, '$1 $2');
  // A name that is all in another script would otherwise be empty, and clash with the next.
  return (spaced.match(/[a-z\d]+/gi) ?? [name]).join('_').toLowerCase();
}
