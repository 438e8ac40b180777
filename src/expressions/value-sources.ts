// Strings carry no tag through the sandbox, so the syntax of the code tells a copy of a long integer from text made of it.
import { type AnyNode, type CallExpression, type ObjectExpression, parse } from 'acorn';
import {
  entrySources,
  type Field,
  isField,
  isText,
  type Source,
  type SourceFinder,
} from '../workflow/known-origins.ts';
import { isLongInteger } from '../workflow/long-integers.ts';
import { childrenOf, descendantsOf, isNamed, keyOf } from './syntax.ts';

const wordsOf = (text: string): Set<string> => new Set(text.split(/\s+/));

const TEXT_METHODS = wordsOf(
  `toString toFixed toLocaleString toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase toWellFormed trim
  trimStart trimEnd trimLeft trimRight padStart padEnd replace replaceAll replaceSpecialChars substring substr normalize
  repeat join split match exec stringify toJsonString keys urlEncode urlDecode base64Decode removeTags removeMarkdown
  toSnakeCase toTitleCase toSentenceCase`,
);
const TEXT_FUNCTIONS = wordsOf('String encodeURIComponent encodeURI decodeURIComponent decodeURI escape unescape atob');
/** These give one entry of their list. */
const PICKING_METHODS = wordsOf('at find findLast first last max min pop randomItem shift');
/** These give a list of their list's entries. */
const LIST_METHODS = wordsOf('filter reverse sort toReversed toSorted unique');
/** These give a time or a new id, never digits that the code was given. */
const FRESH_METHODS = wordsOf('now getTime toMillis toISO toISOString randomUUID');

const ANY_STRING: Source = { textOf: ['unknown'] };

/** A place in the code that puts a value under a key. In an object literal, `literal` tells which objects it made. */
type Write = { sources: () => Source[]; literal?: Literal };

/** An open literal has a spread or a computed key, and so may make further keys. */
type Literal = { node: AnyNode; keys: string[]; isOpen: boolean };

/** Scopes and the order of statements are ignored, so a name stands for all that is ever assigned to it. */
export class ValueSources {
  readonly #variables = new Map<string, (() => Source[])[]>();
  readonly #writes = new Map<string, Write[]>();
  /** The name of the object that a pattern takes apart. */
  readonly #owners = new Map<AnyNode, string | undefined>();
  /** What is given to `JSON.stringify` or `toJsonString`. */
  readonly #stringified: AnyNode[] = [];
  readonly #replacers: AnyNode[] = [];
  #mayConvertAllFields = false;
  readonly #known = new Map<AnyNode, Source[]>();

  constructor(tree: AnyNode | undefined) {
    for (const node of tree ? descendantsOf(tree) : []) this.#collect(node);
  }

  /** For the body of a function. Code that cannot be parsed tells nothing. */
  static ofCode(source: string): ValueSources {
    try {
      return new ValueSources(parse(`(async function () {${source}\n})`, { ecmaVersion: 'latest' }));
    } catch {
      return new ValueSources(undefined);
    }
  }

  readonly ofKey: SourceFinder = (key, holder, ofHolder) => {
    if (this.#mayConvertAllFields && Object.values(holder).every((value) => typeof value === 'string')) return ['text'];
    const writes = writesTo(ofHolder, this.#writes.get(key) ?? []);
    const isAssigned = (name: string): boolean => this.#writes.get(name)?.some(({ literal }) => !literal) === true;
    // Of the literals that could have made the object, those with the most of its keys are the likeliest.
    const fits = writes.map(({ literal }) => (literal ? fitOf(literal, holder, isAssigned) : undefined));
    const best = Math.max(0, ...fits.map((fit) => fit ?? 0));
    return writes.flatMap(({ sources }, index) => ((fits[index] ?? best) === best ? sources() : []));
  };

  /** Of whatever the code writes as JSON, since the host cannot tell one call from another. */
  ofStringified(): Source[] {
    return this.#stringified.flatMap((value) => this.of(value));
  }

  replacerMayMakeText(): boolean {
    return this.#replacers.some((replacer) => this.of(replacer).some(isText));
  }

  of(node: AnyNode): Source[] {
    let sources = this.#known.get(node);
    if (!sources) {
      // Ends the search where a variable is assigned from itself.
      this.#known.set(node, ['unknown']);
      sources = [...new Set(this.#find(node))];
      this.#known.set(node, sources);
    }
    return sources;
  }

  #find(node: AnyNode): Source[] {
    switch (node.type) {
      case 'Literal':
        return isLongInteger(node.value) ? [ANY_STRING] : [];
      case 'TemplateLiteral':
        return this.#ofJoined(node.quasis.map(({ value }) => value.cooked).join(''), node.expressions);
      case 'BinaryExpression': {
        if (node.operator !== '+') return ['unknown'];
        const parts = termsOf(node);
        const fixed = parts.map((part) => (part.type === 'Literal' ? String(part.value) : '')).join('');
        return this.#ofJoined(
          fixed,
          parts.filter(({ type }) => type !== 'Literal'),
        );
      }
      case 'ObjectExpression':
        return [{ literal: node }];
      case 'ChainExpression':
        return this.of(node.expression);
      case 'AwaitExpression':
        return this.of(node.argument);
      case 'SpreadElement':
        return entrySources(this.of(node.argument));
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : this.of(node.left)), ...this.of(node.right)];
      case 'ConditionalExpression':
        return [...this.of(node.consequent), ...this.of(node.alternate)];
      case 'ArrayExpression': {
        const entries = node.elements.map((entry) => (entry ? this.of(entry) : []));
        if (node.elements.some((entry) => entry?.type === 'SpreadElement')) return [{ each: entries.flat() }];
        return entries.length > 0 ? [{ entries }] : [];
      }
      case 'Identifier':
        if (node.name === 'undefined') return [];
        return (
          this.#variables.get(node.name)?.flatMap((sourcesOf) => sourcesOf()) ?? [
            TEXT_FUNCTIONS.has(node.name) ? ANY_STRING : 'unknown',
          ]
        );
      case 'MemberExpression': {
        const field = fieldOf(node);
        if (field) return [field];
        const index = node.property.type === 'Literal' ? Number(node.property.value) : undefined;
        return index === undefined ? ['unknown'] : entrySources(this.of(node.object), index);
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        if (node.body.type !== 'BlockStatement') return this.of(node.body);
        return returnedBy(node.body).flatMap((value) => this.of(value));
      case 'CallExpression':
        return this.#ofCall(node);
      default:
        return ['unknown'];
    }
  }

  /** `fixed` is what the code spells out around the values. */
  #ofJoined(fixed: string, values: AnyNode[]): Source[] {
    if (!/^-?\d*$/.test(fixed)) return [];
    const [only, ...further] = values;
    if (!only) return isLongInteger(fixed) ? [ANY_STRING] : [];
    return fixed === '' && further.length === 0 ? this.#asText(this.of(only)) : [ANY_STRING];
  }

  /** A field that the code writes may hold other digits than it was given with. */
  #asText(sources: Source[]): Source[] {
    const mayBeMoved = sources.some((source) => isField(source) && this.#writes.has(source.field));
    return [mayBeMoved ? ANY_STRING : { textOf: sources }];
  }

  #ofCall({ callee, arguments: given }: CallExpression): Source[] {
    const [first, second] = given;
    if (isNamed(callee, '$if')) return given.slice(1).flatMap((value) => this.of(value));
    if (isNamed(callee, '$ifEmpty')) return given.flatMap((value) => this.of(value));
    if (first && isNamed(callee, 'String')) return this.#asText(this.of(first));
    if (callee.type !== 'MemberExpression') return this.of(callee);
    const method = keyOf(callee) ?? '';
    const entries = (): Source[] => entrySources(this.of(callee.object));
    if (isNamed(callee.object, 'Math') || FRESH_METHODS.has(method)) return [];
    if (method === 'toString' && !first) return this.#asText(this.of(callee.object));
    if (TEXT_METHODS.has(method)) return ['text'];
    if (first && method === 'from' && isNamed(callee.object, 'Array'))
      return [{ each: second ? this.of(second) : entrySources(this.of(first)) }];
    if (first && method === 'map') return [{ each: this.of(first) }];
    if (first && method === 'flatMap') return [{ each: flattened(this.of(first)) }];
    if (method === 'flat') return [{ each: flattened(entries()) }];
    // Strings and lists both have these two, and the value shows which it was.
    if (method === 'slice') return [ANY_STRING, { each: entries() }];
    if (method === 'concat')
      return [ANY_STRING, { each: [...entries(), ...flattened(given.flatMap((value) => this.of(value)))] }];
    if (LIST_METHODS.has(method)) return [{ each: entries() }];
    return PICKING_METHODS.has(method) ? entries() : ['unknown'];
  }

  #collect(node: AnyNode): void {
    if (node.type === 'ObjectExpression') this.#collectLiteral(node);
    else if (node.type === 'VariableDeclarator' && node.init) this.#assign(node.id, node.init);
    else if (node.type === 'FunctionDeclaration' && node.id) this.#assign(node.id, node);
    else if (node.type === 'AssignmentExpression') this.#assign(node.left, node.right);
    else if (node.type === 'CallExpression') this.#collectCall(node);
    else if (node.type === 'ObjectPattern') {
      for (const property of node.properties) {
        if (property.type !== 'Property') continue;
        const [field, owner] = [nameOf(property), this.#owners.get(node)];
        this.#owners.set(property.value, field);
        if (field !== undefined && property.value.type === 'Identifier')
          append(this.#variables, property.value.name, () => [{ field, owner }]);
      }
    } else if (node.type === 'ArrowFunctionExpression' && node.body.type === 'ArrayExpression') {
      // An entry for Object.fromEntries.
      const [, value, ...further] = node.body.elements;
      if (value && further.length === 0 && makesText(value)) this.#mayConvertAllFields = true;
    }
  }

  #collectCall({ callee, arguments: given }: CallExpression): void {
    if (callee.type !== 'MemberExpression') return;
    const [method, [first, second]] = [keyOf(callee), given];
    if (method === 'toJsonString') this.#stringified.push(callee.object);
    else if (method === 'stringify' && isNamed(callee.object, 'JSON')) {
      if (first) this.#stringified.push(first);
      if (second) this.#replacers.push(second);
    } else if (method === 'push' || method === 'unshift') {
      for (const value of given) this.#assign(callee.object, value, true);
    }
  }

  #collectLiteral(node: ObjectExpression): void {
    const { properties } = node;
    const named = properties.flatMap((property) => {
      if (property.type !== 'Property') return [];
      const key = nameOf(property);
      return key === undefined ? [] : [{ key, value: property.value }];
    });
    const literal = { node, keys: named.map(({ key }) => key), isOpen: named.length < properties.length };
    for (const { key, value } of named) append(this.#writes, key, { sources: () => this.of(value), literal });
  }

  #assign(target: AnyNode, value: AnyNode, isEntry = false): void {
    const sources = (): Source[] => (isEntry ? [{ each: this.of(value) }] : this.of(value));
    if (target.type === 'Identifier') append(this.#variables, target.name, sources);
    if (target.type === 'ObjectPattern') this.#owners.set(target, fieldOf(value)?.field);
    if (target.type !== 'MemberExpression') return;
    const key = keyOf(target);
    if (key !== undefined) append(this.#writes, key, { sources });
    else if (makesText(value)) this.#mayConvertAllFields = true;
  }
}

/** The field that a path such as `a.b.c` or `a.b.c[0]` ends in. */
export function fieldOf(path: AnyNode): Field | undefined {
  if (path.type === 'ChainExpression') return fieldOf(path.expression);
  if (path.type !== 'MemberExpression') return undefined;
  const [field, before] = [keyOf(path), fieldOf(path.object)];
  if (field === undefined) return path.property.type === 'Literal' ? before : undefined;
  return { field, owner: path.object.type === 'Identifier' ? path.object.name : before?.field };
}

/** Whether the syntax alone shows that the value is text. */
export function makesText(node: AnyNode): boolean {
  if (node.type === 'Literal') return typeof node.value === 'string';
  if (node.type === 'BinaryExpression') return node.operator === '+' && (makesText(node.left) || makesText(node.right));
  if (node.type !== 'CallExpression') return node.type === 'TemplateLiteral';
  const { callee } = node;
  return callee.type === 'MemberExpression' ? TEXT_METHODS.has(keyOf(callee) ?? '') : isNamed(callee, 'String');
}

/** Below zero for a literal that cannot have made `holder`. */
function fitOf({ keys, isOpen }: Literal, holder: object, isAssigned: (key: string) => boolean): number {
  const shared = keys.filter((key) => Object.hasOwn(holder, key)).length;
  if (isOpen) return shared === keys.length ? shared : -1;
  // A key whose value is undefined is lost on the way out, so some may be missing.
  if (shared * 2 <= keys.length) return -1;
  return Object.keys(holder).every((key) => keys.includes(key) || isAssigned(key)) ? shared + 1 : -1;
}

function nameOf({ computed, key }: { computed: boolean; key: AnyNode }): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return !computed && key.type === 'Identifier' ? key.name : undefined;
}

/** Leaves out the writes of other literals, where it is known which ones made the holder. */
function writesTo(ofHolder: Source[], writes: Write[]): Write[] {
  const makers = ofHolder.map((source) =>
    typeof source !== 'string' && 'literal' in source
      ? writes.find(({ literal }) => literal?.node === source.literal && !literal.isOpen)
      : undefined,
  );
  if (makers.length === 0 || makers.includes(undefined)) return writes;
  return writes.filter((write) => !write.literal || makers.includes(write));
}

/** The values of the `return` statements at any depth, but not those of inner functions. */
function returnedBy(node: AnyNode): AnyNode[] {
  if (node.type === 'ReturnStatement') return node.argument ? [node.argument] : [];
  return node.type.includes('Function') ? [] : childrenOf(node).flatMap(returnedBy);
}

/** The operands of `a + b + c`. */
function termsOf(node: AnyNode): AnyNode[] {
  return node.type === 'BinaryExpression' && node.operator === '+' ? [...termsOf(node.left), node.right] : [node];
}

/** For values that are spread if they are lists, and else taken as they are. */
function flattened(sources: Source[]): Source[] {
  return [...sources, ...entrySources(sources)];
}

function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
