// Finds undefined names in an expression or in code, for the warnings of publishing.
import type { AnyNode } from 'acorn';
import { namesBoundBy } from './effects.ts';
import { isBuiltIn } from './names.ts';
import { childrenOf, descendantsOf, isCallOf, isLabel, isNamed, keyOf } from './syntax.ts';

/** What is wrong with each `$('Name')`, `$node['Name']` and `$items('Name')` whose node the workflow lacks. */
export function missingNodes(tree: AnyNode, nodeNames: readonly string[]): string[] {
  const nodes = descendantsOf(tree);
  // Code that reads HTML often has a `$` of its own.
  if (nodes.flatMap(namesBoundBy).includes('$')) return [];
  const named = new Set(nodes.flatMap((node) => nodeNamedBy(node) ?? []));
  return [...named]
    .filter((name) => !nodeNames.includes(name))
    .map((name) => `The workflow has no node named ${JSON.stringify(name)}. Write the name of one that it has.`);
}

/** What is wrong with each name with a `$` that is no variable. Any other name may be a short reference. */
export function missingVariables(tree: AnyNode, further: readonly string[] = []): string[] {
  return freeNamesIn(tree)
    .filter((name) => name.startsWith('$') && !isBuiltIn(name) && !further.includes(name))
    .map((name) =>
      name === '$credentials'
        ? 'There is no variable $credentials: a workflow never sees a credential. Have the node sign with it.'
        : `There is no variable ${name}. Use one of those that the manual lists under "Expressions".`,
    );
}

/** The names that are read and nowhere declared. One that `typeof` asks about is left out, as the code can do without it. */
export function freeNamesIn(tree: AnyNode): string[] {
  const nodes = descendantsOf(tree);
  const settled = new Set([...nodes.flatMap(namesBoundBy), ...nodes.flatMap(nameTestedBy)]);
  const values = nodes.flatMap((parent) => childrenOf(parent).filter((child) => !isLabel(parent, child)));
  const names = [tree, ...values].flatMap((node) => (node.type === 'Identifier' ? node.name : []));
  return [...new Set(names)].filter((name) => !settled.has(name));
}

export function literalText(node: AnyNode | undefined): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

function nameTestedBy(node: AnyNode): string[] {
  const isTest = node.type === 'UnaryExpression' && node.operator === 'typeof';
  return isTest && node.argument.type === 'Identifier' ? [node.argument.name] : [];
}

function nodeNamedBy(node: AnyNode): string | undefined {
  if (node.type === 'MemberExpression') return isNamed(node.object, '$node') ? keyOf(node) : undefined;
  if (!['$', '$items'].some((name) => isCallOf(node, name)) || node.type !== 'CallExpression') return undefined;
  return literalText(node.arguments[0]) || undefined;
}
