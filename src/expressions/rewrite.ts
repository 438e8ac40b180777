import type { AnyNode, CallExpression, MemberExpression } from 'acorn';
import { METHOD_NAMES } from '../sandbox/method-names.generated.ts';
import { markOf } from '../sandbox/text-marks.ts';
import { namesBoundBy, namesMutator, writesProperty } from './effects.ts';
import { compileFast } from './fast/compile.ts';
import { dataReadOf } from './fast/reads.ts';
import type { Fast } from './fast/values.ts';
import { functionTextsOf } from './function-texts.ts';
import { isBuiltIn } from './names.ts';
import { childrenOf, descendantsOf, isCallOf, isLabel, isNamed, type Parsed } from './syntax.ts';
import { makesText } from './value-sources.ts';

export type Read = { tree: AnyNode; fast: Fast };

/** An expression as the sandbox runs it. */
export interface Rewritten {
  code: string;
  /** The paths that it reads. The host evaluates them, so only the final values are sent to the sandbox. */
  reads: Read[];
  mutates: boolean;
}

type Link = MemberExpression | CallExpression;

/** These begin a chain without parentheses. */
const BARE_OWNERS = new Set(['Identifier', 'ThisExpression', 'Super', 'ArrayExpression', 'ChainExpression']);

/** A call, since a leading parenthesis would continue the line before in code without semicolons. */
const group = (code: string): string => `$$value(${code})`;

/** With `readsAhead` off, the code asks the host for whole items as it runs. */
export function rewrite(parsed: Parsed, readsAhead: boolean): Rewritten {
  const nodes = descendantsOf(parsed.tree);
  const writes = nodes.some(writesProperty);
  const mutates = writes || nodes.some(namesMutator);
  const printer = new Printer(parsed.source, nodes, readsAhead && !writes);
  const code = printer.print(parsed.tree);
  // A change made through one path must show through another, which separate copies cannot do.
  if (mutates && printer.reads.size > 1) return rewrite(parsed, false);
  return { code, reads: [...printer.reads.values()], mutates };
}

class Printer {
  /** By their source text. */
  readonly reads = new Map<string, Read>();
  readonly #source: string;
  readonly #bound: ReadonlySet<string>;
  readonly #functionTexts: ReadonlyMap<AnyNode, string>;
  readonly #readsAhead: boolean;

  constructor(source: string, nodes: AnyNode[], readsAhead: boolean) {
    this.#source = source;
    this.#bound = new Set(nodes.flatMap(namesBoundBy));
    this.#functionTexts = functionTextsOf(nodes, source);
    this.#readsAhead = readsAhead;
  }

  print(node: AnyNode): string {
    const written = this.#functionTexts.get(node);
    return (written === undefined ? '' : markOf(written)) + this.#printCode(node);
  }

  #printCode(node: AnyNode): string {
    const read = this.#readAhead(node);
    if (read) return read;
    if (node.type === 'Identifier') {
      return isBuiltIn(node.name) || this.#bound.has(node.name) ? node.name : `$$reference("${node.name}")`;
    }
    if (node.type === 'UnaryExpression' && node.operator === 'delete' && node.argument.type === 'ChainExpression') {
      return group(this.#printChain(node.argument.expression, 'delete '));
    }
    if (node.type === 'ChainExpression') return group(this.#printChain(node.expression));
    if (node.type === 'MemberExpression' || node.type === 'CallExpression') return this.#printChain(node);
    if (node.type === 'Property' && node.shorthand) return `${this.#textOf(node.key)}: ${this.print(node.value)}`;
    if (node.type === 'BinaryExpression' && node.operator === '+' && !makesText(node)) {
      return ` $$add(${this.#printArgument(node.left)}, ${this.#printArgument(node.right)})`;
    }
    if (node.type === 'AssignmentExpression' && node.operator === '+=' && node.left.type === 'Identifier') {
      const { name } = node.left;
      if (!makesText(node.right)) return `${name} = $$add(${name}, ${this.#printArgument(node.right)})`;
    }
    if (node.type === 'NewExpression') {
      const values = node.arguments.map((value) => this.#printArgument(value));
      return `new (${this.print(node.callee)})(${values.join(', ')})`;
    }
    let text = '';
    let at = node.start;
    for (const child of childrenOf(node)) {
      text += this.#source.slice(at, child.start) + (isLabel(node, child) ? this.#textOf(child) : this.print(child));
      at = child.end;
    }
    return text + this.#source.slice(at, node.end);
  }

  #textOf(node: AnyNode): string {
    return this.#source.slice(node.start, node.end);
  }

  #readAhead(node: AnyNode): string | undefined {
    if (!this.#readsAhead || !isPath(node.type === 'ChainExpression' ? node.expression : node, node)) return undefined;
    if (this.#usesBoundName(node)) return undefined;
    const text = this.#textOf(node);
    const fast = this.reads.get(text)?.fast ?? compileFast(node);
    if (!fast) return undefined;
    this.reads.set(text, { tree: node, fast });
    return `$$read(${[...this.reads.keys()].indexOf(text)})`;
  }

  #usesBoundName(node: AnyNode): boolean {
    if (node.type === 'Identifier') return this.#bound.has(node.name);
    return childrenOf(node).some((child) => !isLabel(node, child) && this.#usesBoundName(child));
  }

  /** A helper method becomes a plain call, so each `?.` is spelled out as the test that it stands for. */
  #printChain(last: AnyNode, operator = ''): string {
    const tests: string[] = [];
    const ownerOf = ({ object, optional }: MemberExpression): string => {
      const owner = printLink(object);
      if (!optional) return owner;
      tests.push(`($$link = ${owner}) == null ? undefined : `);
      return '$$link';
    };
    const member = (node: MemberExpression): string =>
      ownerOf(node) + (node.computed ? `[${this.print(node.property)}]` : `.${this.#textOf(node.property)}`);
    const call = (node: CallExpression): string => {
      const { callee, optional } = node;
      const values = node.arguments.map((value) => this.#printArgument(value));
      if (isCallOf(node, '$if') && !this.#bound.has('$if') && !values.some((value) => value.startsWith('...'))) {
        return group(`${values[0]} ? ${values[1]} : ${values[2] ?? false}`);
      }
      const list = `${optional ? '?.' : ''}(${values.join(', ')})`;
      if (callee.type !== 'MemberExpression') return printLink(callee) + list;
      const name = callee.computed || optional ? '' : this.#textOf(callee.property);
      // Math has no helper methods, and a plain call of `max` or `min` can be given a long list.
      if (!METHOD_NAMES.has(name) || (isNamed(callee.object, 'Math') && name in Math)) return member(callee) + list;
      return `$$call(${[ownerOf(callee), `"${name}"`, ...values].join(', ')})`;
    };
    const printLink = (node: AnyNode): string => {
      if (!isLink(node)) return BARE_OWNERS.has(node.type) ? this.print(node) : group(`(${this.print(node)})`);
      return this.#readAhead(node) ?? (node.type === 'MemberExpression' ? member(node) : call(node));
    };
    const text = printLink(last);
    return tests.join('') + operator + text;
  }

  #printArgument(node: AnyNode): string {
    return node.type === 'SpreadElement' ? this.print(node) : `(${this.print(node)})`;
  }
}

function isLink(node: AnyNode): node is Link {
  return node.type === 'MemberExpression' || node.type === 'CallExpression';
}

/** A read of data and members after it. Part of a chain may hold no `?.`, as that also skips what follows. */
function isPath(node: AnyNode, whole: AnyNode): boolean {
  const maySkip = whole.type === 'ChainExpression';
  if (node.type === 'MemberExpression' && node.optional && !maySkip) return false;
  if (dataReadOf(node)) return true;
  return node.type === 'MemberExpression' && isPath(node.object, whole);
}
