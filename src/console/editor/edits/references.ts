import { type AnyNode, parseExpressionAt } from 'acorn';
import { isBuiltIn } from '../../../expressions/names.ts';
import { nodeCalled, shortNameOf } from '../../../expressions/references.ts';
import { descendantsOf, parseCode } from '../../../expressions/syntax.ts';
import { isObject, type Json } from '../../../workflow/json.ts';
import { isIdentifier, literalOf, memberOf } from '../expression/reference.ts';

export interface Renaming {
  /** Maps old names to new ones. */
  names: ReadonlyMap<string, string>;
  before: readonly string[];
  after: readonly string[];
  /** Bare names that shadow a node's name, such as mapped inputs. */
  reserved: ReadonlySet<string>;
}

const SLOT = /(?<=\{\{).*?(?=(?<!\\)\}\}|$)/gs;
const BY_NAME =
  /((?:\$|\$items|(?<![\w$.])_)\(\s*|[$_]node\s*\[\s*)('(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*"|`(?:\\.|[^\\`])*`)|\$node\.([\p{ID_Continue}$]+)/gu;
const CODE_FIELD = /code$/i;

/** Updates the node names in parameters' expressions and code. Values without such a reference keep their identity. */
export function followRenaming(value: Json, renaming: Renaming, field = ''): Json {
  if (typeof value === 'string') {
    // The HTML node's template has slots without being marked as an expression.
    if (!value.startsWith('=') && field !== 'html') return CODE_FIELD.test(field) ? byName(value, renaming) : value;
    return value.replace(SLOT, (code) => byBareName(byName(code, renaming), renaming));
  }
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value);
  const followed = entries.map(([key, child]) => [key, followRenaming(child, renaming, key)] as const);
  if (followed.every(([, child], at) => child === entries[at]?.[1])) return value;
  return isObject(value) ? Object.fromEntries(followed) : followed.map(([, child]) => child);
}

function byName(code: string, { names }: Renaming): string {
  return code.replace(BY_NAME, (whole, opening: string, literal: string | undefined, member: string | undefined) => {
    const old = literal === undefined ? member : textOf(literal);
    const name = old === undefined ? undefined : names.get(old);
    if (name === undefined) return whole;
    return literal === undefined ? `$node${memberOf(name)}` : opening + literalOf(name, literal[0] === '"' ? '"' : "'");
  });
}

function textOf(literal: string): string | undefined {
  try {
    const node = parseExpressionAt(literal, 0, { ecmaVersion: 2024 });
    if (node.type === 'Literal') return String(node.value);
    return node.type === 'TemplateLiteral' && node.expressions.length === 0
      ? (node.quasis[0]?.value.cooked ?? undefined)
      : undefined;
  } catch {
    return undefined;
  }
}

/** In `{{ fetch_user.email }}`, the name stands for the node "Fetch user". */
function byBareName(code: string, { names, before, after, reserved }: Renaming): string {
  const { nodes, offset } = syntaxOf(code);
  const notReads = new Set(nodes.flatMap(labelsIn));
  const declared = new Set(nodes.flatMap(bindingsIn).flatMap(descendantsOf).flatMap(nameOf));
  const shorthands = new Set(nodes.flatMap((node) => (node.type === 'Property' && node.shorthand ? [node.start] : [])));
  const isFree = (word: string): boolean => !isBuiltIn(word) && !declared.has(word) && !reserved.has(word);
  const reads = new Map(
    nodes.flatMap((node) =>
      notReads.has(node) ? [] : nameOf(node).map((word) => [node.start, { word, end: node.end }] as const),
    ),
  );
  let result = code;
  for (const [start, { word, end }] of [...reads].sort(([a], [b]) => b - a)) {
    const old = isFree(word) ? nodeCalled(before, word) : undefined;
    const name = old === undefined ? undefined : (names.get(old) ?? old);
    if (name === undefined || nodeCalled(after, word) === name) continue;
    const short = shortNameOf(name);
    const isUsable = isIdentifier(short) && isFree(short) && nodeCalled(after, short) === name;
    const reference =
      isUsable && syntaxOf(short).nodes[0]?.type === 'Identifier' ? short : `$(${literalOf(name)}).item.json`;
    const label = shorthands.has(start) ? `${word}: ` : '';
    result = result.slice(0, start - offset) + label + reference + result.slice(end - offset);
  }
  return result;
}

function syntaxOf(code: string): { nodes: AnyNode[]; offset: number } {
  try {
    const { source, tree } = parseCode(code);
    return { nodes: descendantsOf(tree), offset: source === code ? 0 : 1 };
  } catch {
    return { nodes: [], offset: 0 };
  }
}

function nameOf(node: AnyNode): string[] {
  return node.type === 'Identifier' ? [node.name] : [];
}

function labelsIn(node: AnyNode): AnyNode[] {
  if (node.type === 'MemberExpression' && !node.computed) return [node.property];
  return node.type === 'Property' && !node.computed && !node.shorthand ? [node.key] : [];
}

function bindingsIn(node: AnyNode): AnyNode[] {
  if (node.type === 'CatchClause') return node.param ? [node.param] : [];
  return [...('params' in node ? node.params : []), ...('id' in node && node.id ? [node.id] : [])];
}
