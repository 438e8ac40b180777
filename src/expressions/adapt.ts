// Changes the syntax for which QuickJS would not give V8's result. `src/sandbox/guest/v8` has the functions that the
// changed code calls. Every line keeps its number.
import { type AnyNode, type CallExpression, type CatchClause, parse } from 'acorn';
import { hasMark, markOf } from '../sandbox/text-marks.ts';
import { functionTextsOf } from './function-texts.ts';
import { descendantsOf, keyOf } from './syntax.ts';

/** Puts `text` in place of a range of the source, which may be empty. */
type Edit = [from: number, to: number, text: string];

/** Functions that code gives a whole list as arguments. */
const TAKE_LISTS = new Set('max min $max $min push unshift concat fromCharCode fromCodePoint'.split(' '));
const MAY_NEED_CHANGES = /\.\.\.|\bcatch\b|\.apply\b|\*\*/;
const CACHED_CHARACTERS = 1_000_000;

const cache = new Map<string, string>();
let cachedCharacters = 0;

/** `script` is one function around the user's code. Invalid syntax is left for the sandbox to report. */
export function adaptToQuickJs(script: string): string {
  let adapted = cache.get(script);
  if (adapted === undefined) {
    adapted = MAY_NEED_CHANGES.test(script) ? edited(script, allEditsOf(script)) : script;
    cachedCharacters += adapted.length;
    if (cachedCharacters > CACHED_CHARACTERS) {
      cache.clear();
      cachedCharacters = adapted.length;
    }
    cache.set(script, adapted);
  }
  return adapted;
}

function allEditsOf(script: string): Edit[] {
  const nodes = nodesOf(script);
  const edits = nodes.flatMap(editsOf);
  if (edits.length === 0) return edits;
  // The outermost function is not the user's, and those of an expression have their marks already.
  const marks = [...functionTextsOf(nodes, script)]
    .slice(1)
    .filter(([, text]) => MAY_NEED_CHANGES.test(text) && !hasMark(text))
    .map(([body, text]) => insert(body.start, markOf(text)));
  return [...marks, ...edits];
}

function nodesOf(script: string): AnyNode[] {
  try {
    return descendantsOf(parse(script, { ecmaVersion: 'latest', preserveParens: true }));
  } catch {
    return [];
  }
}

function edited(script: string, edits: Edit[]): string {
  let text = '';
  let at = 0;
  // At one place, an outer node's text comes first, and an insertion before a replacement.
  for (const [from, to, added] of edits.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    text += script.slice(at, from) + added + script.slice(from, to).replace(/[^\n]+/g, '');
    at = to;
  }
  return text + script.slice(at);
}

/** The space keeps the text apart from a keyword before it, as in `return[].concat(...lists)`. */
const insert = (at: number, text: string): Edit => [at, at, ` ${text}`];

function editsOf(node: AnyNode): Edit[] {
  if (node.type === 'CatchClause') return catchEdits(node);
  if (node.type === 'CallExpression') return callEdits(node);
  if (node.type === 'BinaryExpression' && node.operator === '**') {
    return [insert(node.start, '$$power('), [node.left.end, node.right.start, ', '], insert(node.end, ')')];
  }
  if (node.type !== 'ObjectExpression') return [];
  // QuickJS spreads nothing of a string, unless it is boxed.
  return node.properties.flatMap((property) =>
    property.type === 'SpreadElement' ? [insert(property.argument.start, '$$object('), insert(property.end, ')')] : [],
  );
}

function catchEdits({ param, body }: CatchClause): Edit[] {
  if (!param) return [];
  if (param.type === 'Identifier') return [insert(body.start + 1, `$$caught(${param.name});`)];
  return [
    insert(param.start, '$$error) { let '),
    [param.end, body.start, ' = $$caught($$error);'],
    [body.end - 1, body.end, '}}'],
  ];
}

function callEdits(call: CallExpression): Edit[] {
  const { callee, arguments: values } = call;
  const [first, last] = [values[0], values.at(-1)];
  if (!first || !last || hasOptionalLink(call)) return [];
  if (callee.type === 'MemberExpression' && keyOf(callee) === 'apply' && takesLists(callee.object)) {
    return [insert(call.start, '$$apply('), [callee.object.end, first.start, ', ']];
  }
  if (!takesLists(callee) || !values.some(({ type }) => type === 'SpreadElement')) return [];
  const ending: Edit = [last.end, call.end, '])'];
  if (callee.type !== 'MemberExpression') {
    return [insert(call.start, '$$apply('), [callee.end, first.start, ', undefined, ['], ending];
  }
  if (callee.object.type === 'Super') return [];
  return [insert(call.start, '$$applyMethod('), [callee.object.end, first.start, `, "${keyOf(callee)}", [`], ending];
}

function takesLists(node: AnyNode): boolean {
  if (node.type === 'Identifier') return TAKE_LISTS.has(node.name);
  return node.type === 'MemberExpression' && TAKE_LISTS.has(keyOf(node) ?? '');
}

/** A `?.` skips the rest of its chain, which a call around a part of the chain would undo. */
function hasOptionalLink(node: AnyNode): boolean {
  if (node.type === 'CallExpression') return node.optional || hasOptionalLink(node.callee);
  return node.type === 'MemberExpression' && (node.optional || hasOptionalLink(node.object));
}
