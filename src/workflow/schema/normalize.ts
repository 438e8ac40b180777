// Rewrites a JSON Schema of any draft, or of OpenAPI, in the one dialect that is checked.
import { asObject, getOwn, isObject, type Json, type JsonObject, setOwn } from '../json.ts';
import {
  allowNull,
  type Report,
  readNames,
  readPattern,
  removeContradictions,
  upgradeExclusiveLimits,
  VALUE_KEYWORDS,
} from './keywords.ts';
import { References, referenceIn } from './references.ts';

export interface NormalSchema {
  /** Every `$ref` in it names an entry of its `$defs`. It lets through all that a faulty part might have. */
  schema: JsonObject;
  /** The parts that cannot be applied, each as a sentence. */
  faults: string[];
  /** The parts that check nothing, although they look as if they did. */
  doubts: string[];
}

export const DEFINITIONS = '#/$defs/';

const ONE_SCHEMA = new Set(
  'additionalItems additionalProperties contains else if items not propertyNames then unevaluatedItems unevaluatedProperties'.split(
    ' ',
  ),
);
const SCHEMA_LIST = new Set(['allOf', 'anyOf', 'oneOf', 'prefixItems']);
const BY_NAME = new Set(['properties', 'patternProperties', 'dependencies', 'dependentRequired', 'dependentSchemas']);
/** What these say is written in other keywords. */
const REPLACED =
  /^(?:\$(?:id|defs|ref|anchor|(?:dynamic|recursive)(?:Ref|Anchor))|definitions|components|(?:x-)?nullable)$/;
/** Under these, a part that is left out could turn a match into a failure. */
const NEGATING = ['not', 'if', 'then', 'else', 'maxContains', 'unevaluatedItems', 'unevaluatedProperties'];

export function normalizeSchema(written: JsonObject): NormalSchema {
  const exact = new Normalizer(written, false).run();
  return exact.faults.length === 0 ? exact : new Normalizer(written, true).run();
}

class Normalizer {
  readonly #root: JsonObject;
  readonly #isLenient: boolean;
  readonly #references: References;
  readonly #targets = new Map<JsonObject | boolean, { name: string; path: string }>();
  readonly #faults = new Set<string>();
  readonly #doubts = new Set<string>();

  constructor(root: JsonObject, isLenient: boolean) {
    this.#root = root;
    this.#isLenient = isLenient;
    this.#references = new References(root);
  }

  run(): NormalSchema {
    const schema = asObject(this.#schema(this.#root, '#'));
    const $defs: JsonObject = {};
    // A definition may refer to further ones, which this loop then reaches too.
    for (const [target, { name, path }] of this.#targets) setOwn($defs, name, this.#schema(target, path));
    if (this.#targets.size > 0) schema.$defs = $defs;
    return { schema, faults: [...this.#faults], doubts: [...this.#doubts] };
  }

  #schema(written: Json, path: string): Json {
    if (typeof written === 'boolean') return written;
    if (!isObject(written)) {
      const shown = JSON.stringify(written).slice(0, 80);
      this.#doubts.add(`At ${path}, ${shown} is no schema and checks nothing. Write one such as { "type": "string" }.`);
      return {};
    }
    const schema = this.#reference(written, path);
    // In draft 4 a reference stands for the whole schema.
    const isReplaced = '$ref' in schema && String(this.#root.$schema).includes('draft-04');
    for (const [keyword, value] of isReplaced ? [] : Object.entries(written)) {
      const isEmpty = value === null && keyword !== 'const' && keyword !== 'default';
      const normal =
        isEmpty || REPLACED.test(keyword) ? undefined : this.#keyword(keyword, value, `${path}/${keyword}`);
      if (normal !== undefined) setOwn(schema, keyword, normal);
    }
    if (!isReplaced) addRequiredProperties(schema, written);
    upgradeExclusiveLimits(schema);
    removeContradictions(schema, this.#reportAt(path));
    if (this.#isLenient) loosen(schema, written);
    return isSet(written.nullable ?? written['x-nullable']) ? allowNull(schema) : schema;
  }

  #keyword(keyword: string, value: Json, path: string): Json | undefined {
    const report = this.#reportAt(path);
    if (SCHEMA_LIST.has(keyword) || (keyword === 'items' && Array.isArray(value))) {
      const list = [value].flat().map((entry, index) => this.#schema(entry, `${path}/${index}`));
      return list.length === 0 && (keyword === 'anyOf' || keyword === 'oneOf')
        ? report('the list is empty, so nothing can match')
        : list;
    }
    if (ONE_SCHEMA.has(keyword)) return this.#schema(value, path);
    if (BY_NAME.has(keyword)) return this.#byName(keyword, value, path);
    const read = getOwn(VALUE_KEYWORDS, keyword);
    return read ? read(value, report) : value;
  }

  #byName(keyword: string, value: Json, path: string): JsonObject | undefined {
    // PHP writes an empty object as an empty list.
    if (Array.isArray(value) && value.length === 0) return {};
    if (!isObject(value)) return void this.#doubts.add(`At ${path}, what is no object checks nothing.`);
    const entries = Object.entries(value).flatMap(([name, entry]) => {
      const report = this.#reportAt(`${path}/${name}`);
      const key = keyword === 'patternProperties' ? readPattern(name, this.#reportAt(path)) : name;
      const isNames =
        keyword === 'dependentRequired' ||
        (keyword === 'dependencies' && (Array.isArray(entry) || typeof entry === 'string'));
      const normal = isNames ? readNames(entry, report) : this.#schema(entry, `${path}/${name}`);
      return key === undefined || normal === undefined ? [] : [[key, normal]];
    });
    return Object.fromEntries(entries);
  }

  #reference(written: JsonObject, path: string): JsonObject {
    const reference = referenceIn(written);
    if (reference === undefined) return {};
    const target = this.#references.targetOf(written);
    if (target !== undefined && !this.#references.isEndless(written))
      return { $ref: DEFINITIONS + this.#nameOf(target, String(reference)) };
    const cause =
      target === undefined ? 'points at nothing in this schema. Put what it means in "$defs"' : 'leads back to itself';
    this.#reportAt(path)(`the $ref ${JSON.stringify(reference)} ${cause}`);
    return {};
  }

  #nameOf(target: JsonObject | boolean, path: string): string {
    const known = this.#targets.get(target);
    if (known) return known.name;
    let name = /[\w.-]*$/.exec(path)?.[0] || 'root';
    const taken = new Set([...this.#targets.values()].map((other) => other.name));
    while (taken.has(name)) name += '_';
    this.#targets.set(target, { name, path });
    return name;
  }

  #reportAt(path: string): Report {
    return (fault) => void this.#faults.add(`At ${path}, ${fault}.`);
  }
}

function isSet(flag: Json | undefined): boolean {
  return flag === true || flag === 'true';
}

/** Draft 3 marks a property itself as required, and people still do. */
function addRequiredProperties(schema: JsonObject, { properties }: JsonObject): void {
  const marked = Object.entries(asObject(properties)).filter(([, property]) => isSet(asObject(property).required));
  if (marked.length > 0) schema.required = [...new Set([schema.required ?? [], marked.map(([name]) => name)].flat())];
}

function loosen(schema: JsonObject, written: JsonObject): void {
  for (const keyword of NEGATING) delete schema[keyword];
  if (schema.oneOf) schema.anyOf ??= schema.oneOf;
  delete schema.oneOf;
  const countPatterns = ({ patternProperties }: JsonObject): number => Object.keys(asObject(patternProperties)).length;
  if (countPatterns(schema) < countPatterns(written)) delete schema.additionalProperties;
}
