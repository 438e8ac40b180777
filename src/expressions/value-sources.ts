// Strings carry no tag through the sandbox, so the syntax of the code tells a copy of a long integer from text made of it.
import { type AnyNode, type CallExpression, type ObjectExpression, parse } from 'acorn';
import type { Field, Source, SourceFinder } from '../workflow/known-origins.ts';
import { isLongInteger } from '../workflow/long-integers.ts';
import { descendantsOf, isNamed, keyOf } from './syntax.ts';

const TEXT_METHODS = new Set(
  `toString toFixed toLocaleString toLowerCase toUpperCase trim trimStart trimEnd padStart padEnd replace replaceAll
  substring substr normalize repeat join split match stringify toJsonString keys`.split(/\s+/),
);
/** These give their list's entries, or one of them. */
const PICKING_METHODS = new Set(
  'at concat filter find findLast first flat last pop reverse shift slice sort toReversed toSorted unique'.split(' '),
);

/** A place in the code that puts a value under a key. In an object literal, `literal` tells which objects it made. */
type Write = { value: AnyNode; literal?: Literal };

/** An open literal has a spread or a computed key, and so may make further keys. */
type Literal = { keys: string[]; isOpen: boolean };

/** Scopes and the order of statements are ignored, so a name stands for all that is ever assigned to it. */
export class ValueSources {
  readonly #variables = new Map<string, (AnyNode | Field)[]>();
  readonly #writes = new Map<string, Write[]>();
  /** The name of the object that a pattern takes apart. */
  readonly #owners = new Map<AnyNode, string | undefined>();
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

  readonly ofKey: SourceFinder = (key, holder) => {
    if (this.#mayConvertAllFields && Object.values(holder).every((value) => typeof value === 'string')) return ['text'];
    const writes = this.#writes.get(key) ?? [];
    const isAssigned = (name: string): boolean => this.#writes.get(name)?.some(({ literal }) => !literal) === true;
    // Of the literals that could have made the object, those with the most of its keys are the likeliest.
    const fits = writes.map(({ literal }) => (literal ? fitOf(literal, holder, isAssigned) : undefined));
    const best = Math.max(0, ...fits.map((fit) => fit ?? 0));
    return writes.flatMap(({ value }, index) => ((fits[index] ?? best) === best ? this.of(value) : []));
  };

  of(node: AnyNode): Source[] {
    let sources = this.#known.get(node);
    if (!sources) {
      // Ends the search where a variable is assigned from itself.
      this.#known.set(node, []);
      sources = [...new Set(this.#find(node))];
      this.#known.set(node, sources);
    }
    return sources;
  }

  #find(node: AnyNode): Source[] {
    if (makesText(node)) return node.type !== 'Literal' || isLongInteger(node.value) ? ['text'] : [];
    switch (node.type) {
      case 'BinaryExpression':
        return node.operator === '+' ? ['text'] : [];
      case 'ChainExpression':
        return this.of(node.expression);
      case 'AwaitExpression':
      case 'SpreadElement':
        return this.of(node.argument);
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : this.of(node.left)), ...this.of(node.right)];
      case 'ConditionalExpression':
        return [...this.of(node.consequent), ...this.of(node.alternate)];
      case 'ArrayExpression': {
        const entries = node.elements.map((entry) => (entry ? this.of(entry) : []));
        if (node.elements.some((entry) => entry?.type === 'SpreadElement')) return entries.flat();
        return entries.length > 0 ? [{ entries }] : [];
      }
      case 'Identifier':
        if (node.name === 'String') return ['text'];
        return (this.#variables.get(node.name) ?? []).flatMap((value) => ('type' in value ? this.of(value) : [value]));
      case 'MemberExpression': {
        const field = fieldOf(node);
        if (field) return [field];
        return node.property.type === 'Literal' ? this.of(node.object).filter(isNoList) : [];
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        if (node.body.type !== 'BlockStatement') return this.of(node.body);
        return node.body.body.flatMap((part) =>
          part.type === 'ReturnStatement' && part.argument ? this.of(part.argument) : [],
        );
      case 'CallExpression':
        return this.#ofCall(node);
      default:
        return [];
    }
  }

  #ofCall({ callee, arguments: given }: CallExpression): Source[] {
    if (isNamed(callee, '$if')) return given.slice(1).flatMap((value) => this.of(value));
    if (isNamed(callee, '$ifEmpty')) return given.flatMap((value) => this.of(value));
    if (callee.type !== 'MemberExpression') return this.of(callee);
    const [method = '', [first]] = [keyOf(callee), given];
    if (first && (method === 'map' || method === 'flatMap')) return this.of(first);
    return PICKING_METHODS.has(method) ? this.of(callee.object).filter(isNoList) : [];
  }

  #collect(node: AnyNode): void {
    if (node.type === 'ObjectExpression') this.#collectLiteral(node);
    else if (node.type === 'VariableDeclarator' && node.init) this.#assign(node.id, node.init);
    else if (node.type === 'FunctionDeclaration' && node.id) this.#assign(node.id, node);
    else if (node.type === 'AssignmentExpression') this.#assign(node.left, node.right);
    else if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      if (keyOf(node.callee) === 'push') for (const value of node.arguments) this.#assign(node.callee.object, value);
    } else if (node.type === 'ObjectPattern') {
      for (const property of node.properties) {
        if (property.type !== 'Property') continue;
        const [field, owner] = [nameOf(property), this.#owners.get(node)];
        this.#owners.set(property.value, field);
        if (field !== undefined && property.value.type === 'Identifier')
          append(this.#variables, property.value.name, { field, owner });
      }
    } else if (node.type === 'ArrowFunctionExpression' && node.body.type === 'ArrayExpression') {
      // An entry for Object.fromEntries.
      const [, value, ...further] = node.body.elements;
      if (value && further.length === 0 && makesText(value)) this.#mayConvertAllFields = true;
    }
  }

  #collectLiteral({ properties }: ObjectExpression): void {
    const named = properties.flatMap((property) => {
      if (property.type !== 'Property') return [];
      const key = nameOf(property);
      return key === undefined ? [] : [{ key, value: property.value }];
    });
    const literal = { keys: named.map(({ key }) => key), isOpen: named.length < properties.length };
    for (const { key, value } of named) append(this.#writes, key, { value, literal });
  }

  #assign(target: AnyNode, value: AnyNode): void {
    if (target.type === 'Identifier') append(this.#variables, target.name, value);
    if (target.type === 'ObjectPattern') this.#owners.set(target, fieldOf(value)?.field);
    if (target.type !== 'MemberExpression') return;
    const key = keyOf(target);
    if (key !== undefined) append(this.#writes, key, { value });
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

function isNoList(source: Source): boolean {
  return source === 'text' || 'field' in source;
}

function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
