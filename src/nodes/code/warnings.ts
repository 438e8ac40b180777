// What the text of code shows to be wrong, for publishing. When the code runs, the sandbox finds it by itself.
import { type AnyNode, parse } from 'acorn';
import { descendantsOf, isCallOf, isNamed, keyOf } from '../../expressions/syntax.ts';
import { freeNamesIn, literalText, missingNodes, missingVariables } from '../../expressions/unknown-names.ts';
import { messageOf } from '../../lib/errors.ts';
import { CRYPTO_MEMBERS, missingCryptoMember, missingModule } from '../../sandbox/code-modules.ts';
import { getOwn } from '../../workflow/json.ts';
import { errorOf } from './faults.ts';

const CODE_VARIABLES = ['$getWorkflowStaticData'];
const IN_PLACE_OF: Record<string, string> = {
  fetch: 'this.helpers.httpRequest, or an HTTP Request node',
  process: '$env or $vars for settings',
  crypto: "require('crypto')",
};

export function warningsOf(source: string, nodeNames: readonly string[]): string[] {
  let tree: AnyNode;
  try {
    tree = parse(`(async function () {${source}\n})`, { ecmaVersion: 'latest' });
  } catch (error) {
    const [, message = '', line] = /^(.*?)(?: \((\d+):\d+\))?$/s.exec(messageOf(error)) ?? [];
    const lineNumber = line ? Math.min(Number(line), source.split('\n').length) : undefined;
    return [errorOf({ message, lineNumber }).message];
  }
  const globals = freeNamesIn(tree).filter((name) => getOwn(IN_PLACE_OF, name));
  return [
    ...missingNodes(tree, nodeNames),
    ...missingVariables(tree, CODE_VARIABLES),
    ...globals.map((name) => `Code has no global "${name}". Use ${IN_PLACE_OF[name]}.`),
    ...new Set(moduleFaults(descendantsOf(tree))),
  ];
}

function moduleFaults(nodes: AnyNode[]): string[] {
  const holders = nodes.flatMap((node) =>
    node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init && requiresCrypto(node.init)
      ? node.id.name
      : [],
  );
  const isCrypto = (node: AnyNode): boolean => requiresCrypto(node) || holders.some((name) => isNamed(node, name));
  return nodes.flatMap((node) => {
    const module = moduleRequiredBy(node);
    if (module !== undefined) return missingModule(module) ?? [];
    const member = node.type === 'MemberExpression' && isCrypto(node.object) ? keyOf(node) : undefined;
    return member === undefined || CRYPTO_MEMBERS.some((known) => known === member) ? [] : missingCryptoMember(member);
  });
}

function moduleRequiredBy(node: AnyNode): string | undefined {
  return isCallOf(node, 'require') ? literalText(node.arguments[0]) : undefined;
}

function requiresCrypto(node: AnyNode): boolean {
  return moduleRequiredBy(node)?.replace(/^node:/, '') === 'crypto';
}
