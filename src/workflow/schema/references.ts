import { getOwn, isObject, type Json, type JsonObject } from '../json.ts';

/** Stands for the address of a schema without an `$id`. Nothing is ever fetched. */
const NO_ADDRESS = 'https://schema.invalid/';
const REFERENCE_KEYWORDS = ['$ref', '$dynamicRef', '$recursiveRef'];
const SAME_VALUE_KEYWORDS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
/** Where drafts and OpenAPI keep named schemas. People paste a schema from one into another. */
const LIBRARIES = ['/$defs/', '/definitions/', '/components/schemas/'];

export function referenceIn(schema: JsonObject): Json | undefined {
  return REFERENCE_KEYWORDS.map((keyword) => schema[keyword]).find((reference) => reference !== undefined);
}

/** Finds what the references in one JSON Schema point at. */
export class References {
  readonly #root: JsonObject;
  readonly #bases = new Map<JsonObject, string>();
  readonly #byAddress = new Map<string, JsonObject>();

  constructor(root: JsonObject) {
    this.#root = root;
    this.#byAddress.set(NO_ADDRESS, root);
    this.#index(root, NO_ADDRESS);
  }

  targetOf(schema: JsonObject): JsonObject | boolean | undefined {
    const reference = referenceIn(schema);
    if (typeof reference !== 'string') return undefined;
    const { address, fragment } = locate(reference, this.#bases.get(schema) ?? NO_ADDRESS);
    const document = this.#byAddress.get(address);
    if (!document) return undefined;
    const library = LIBRARIES.find((prefix) => fragment.startsWith(prefix));
    const elsewhere = library ? LIBRARIES.map((prefix) => prefix + fragment.slice(library.length)) : [];
    return [
      follow(document, fragment),
      this.#byAddress.get(`${address}#${fragment}`),
      ...[fragment, ...elsewhere].map((pointer) => follow(this.#root, pointer)),
    ].find((target) => isObject(target) || typeof target === 'boolean') as JsonObject | boolean | undefined;
  }

  /** Whether a reference leads back to itself for the same value, so that a check would never end. */
  isEndless(schema: JsonObject): boolean {
    const reached = new Set<Json | undefined>([this.targetOf(schema)]);
    for (const other of reached) {
      if (!isObject(other)) continue;
      reached.add(this.targetOf(other));
      for (const child of SAME_VALUE_KEYWORDS.flatMap((keyword) => other[keyword])) reached.add(child);
    }
    return reached.has(schema);
  }

  #index(value: Json, outerBase: string): void {
    if (typeof value !== 'object' || value === null) return;
    const base = isObject(value) ? this.#register(value, outerBase) : outerBase;
    for (const child of Object.values(value)) this.#index(child, base);
  }

  #register(schema: JsonObject, outerBase: string): string {
    const id = schema.$id ?? schema.id;
    const { address, fragment } = locate(typeof id === 'string' ? id : '', outerBase);
    this.#bases.set(schema, address);
    const anchors = [fragment, schema.$anchor, schema.$dynamicAnchor].filter(
      (name) => name && typeof name === 'string',
    );
    for (const key of [address, ...anchors.map((name) => `${address}#${name}`)]) {
      if (!this.#byAddress.has(key)) this.#byAddress.set(key, schema);
    }
    return address;
  }
}

function locate(reference: string, base: string): { address: string; fragment: string } {
  const [, path = '', fragment = ''] = /^([^#]*)#?(.*)$/s.exec(reference) ?? [];
  const address = path === '' ? base : URL.canParse(path, base) ? new URL(path, base).href : path;
  try {
    return { address, fragment: decodeURIComponent(fragment) };
  } catch {
    return { address, fragment };
  }
}

function follow(document: JsonObject, pointer: string): Json | undefined {
  if (pointer === '' || pointer === '/') return document;
  const keys = pointer.replace(/^\//, '').split('/');
  // A name without a slash is an anchor.
  if (keys.length === 1 && !pointer.startsWith('/')) return undefined;
  return keys.reduce<Json | undefined>((value, key) => {
    if (Array.isArray(value)) return value[Number(key)];
    return isObject(value) ? getOwn(value, key.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  }, document);
}
