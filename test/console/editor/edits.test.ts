import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyOf, paste, readFragment } from '../../../src/console/editor/edits/clipboard.ts';
import { begin, record, redo, undo } from '../../../src/console/editor/edits/history.ts';
import { connect, disconnect } from '../../../src/console/editor/edits/links.ts';
import { merge } from '../../../src/console/editor/edits/merge.ts';
import { removeNodes, toggleDisabled, updateNodes } from '../../../src/console/editor/edits/nodes.ts';
import { renameNodes } from '../../../src/console/editor/edits/rename.ts';
import { literalOf } from '../../../src/console/editor/expression/reference.ts';
import { suggest } from '../../../src/console/editor/expression/suggestions.ts';
import { parseTemplate } from '../../../src/expressions/template.ts';
import { linksOf } from '../../../src/workflow/graph.ts';
import { node, webhook, workflow } from '../../support/workflows.ts';

const seeded = { seed: 8, numRuns: 100 };
const pieces = fc.constantFrom('a', 'B', ' ', '1', "'", '"', '\\', '}}', '{{', '$&', 'é', '__proto__');
const name = fc.string({ unit: pieces, minLength: 1, maxLength: 3 });
const pair = fc.tuple(fc.nat(), fc.nat());

/** Each node has pinned data, and refers to the first. */
const documents = fc
  .tuple(fc.uniqueArray(name, { minLength: 2, maxLength: 6 }), fc.array(pair))
  .map(([names, pairs]) => {
    const text = `={{ $(${literalOf(names[0])}).item.json.a }}`;
    const nodes = names.map((each, index) => node(each, 'noOp', 1, { text }, { id: `id${index}` }));
    const pinData = Object.fromEntries(names.map((each) => [each, [{ json: {} }]]));
    const at = (index) => names[index % names.length];
    const links = pairs.map(([from, to]) => ({ kind: 'main', from: at(from), output: from % 2, to: at(to), input: 0 }));
    return links.reduce(connect, workflow(nodes, { edges: [], pinData }));
  });
const namesOf = ({ nodes }) => nodes.map((each) => each.name);
const referenceIn = ({ parameters }) =>
  (parseTemplate(parameters.text.slice(1)).parts[0] as never).tree.object.object.object.arguments[0].value;
const wiring = (document) => linksOf(document).map(({ from, to }) => `${from}>${to}`);

test.each([
  ["={{ $('Fetch user').item.json.a }}", "={{ $('Get buyer').item.json.a }}"],
  [
    '={{ $node["Fetch user"].json }} {{ $items( `Fetch user` ) }}',
    `={{ $node["Get buyer"].json }} {{ $items( 'Get buyer' ) }}`,
  ],
  ['={{ fetch_user.fetch_user }}', '={{ get_buyer.fetch_user }}'],
  ['={{ { fetch_user } }}', '={{ { fetch_user: get_buyer } }}'],
  ['={{ [1].map((fetch_user) => fetch_user) }}', undefined],
  ["=$('Fetch user') {{ 'Fetch user' + $('Fetch user 2').item }}", undefined],
  ["{{ $('Fetch user').item }}", undefined],
])('renaming follows into %s', (text, expected) => {
  const before = workflow([node('Fetch user', 'noOp', 1), node('Use', 'noOp', 1, { text })]);
  expect(renameNodes(before, new Map([['Fetch user', 'Get buyer']])).nodes[1].parameters).toEqual({
    text: expected ?? text,
  });
});

test('renaming follows into code, spares a mapped input, and spells out a name that has no short form', () => {
  const parameters = { jsCode: 'return $node.Email.json', input: '={{ email }}', bare: '={{ Email.to }}' };
  const before = workflow([
    webhook({ options: { inputs: [{ name: 'email' }] } }),
    node('Email', 'noOp', 1),
    node('Use', 'code', 2, parameters),
  ]);
  expect(renameNodes(before, new Map([['Email', '2 go']])).nodes[2].parameters).toEqual({
    jsCode: "return $node['2 go'].json",
    input: '={{ email }}',
    bare: "={{ $('2 go').item.json.to }}",
  });
});

test('any new name is what references then read, and renaming back restores the workflow', () => {
  const property = fc.property(documents, name, (document, next) => {
    fc.pre(!namesOf(document).includes(next));
    const [old] = namesOf(document);
    const renamed = renameNodes(document, new Map([[old, next]]));
    expect(new Set(renamed.nodes.map(referenceIn))).toEqual(new Set([next]));
    expect(
      JSON.stringify([
        linksOf(renamed)
          .flatMap(({ from, to }) => [from, to])
          .includes(old),
        Object.hasOwn(renamed.pinData ?? {}, old),
      ]),
    ).toBe('[false,false]');
    expect(renameNodes(renamed, new Map([[next, old]]))).toEqual(document);
  });
  fc.assert(property, seeded);
});

test('a pasted copy has its own names and ids, refers to itself, and goes without a trace', () => {
  const property = fc.property(documents, (document) => {
    const { document: doubled, names } = paste(document, readFragment(copyOf(document, namesOf(document))), [0, 500]);
    expect(new Set(namesOf(doubled)).size).toBe(2 * names.length);
    expect(new Set(doubled.nodes.map(({ id }) => id)).size).toBe(2 * names.length);
    expect(linksOf(doubled)).toHaveLength(2 * linksOf(document).length);
    expect(new Set(doubled.nodes.slice(names.length).map(referenceIn))).toEqual(new Set([names[0]]));
    expect(removeNodes(doubled, names)).toEqual(document);
  });
  fc.assert(property, seeded);
});

test('pasted text may have a fence or a byte-order mark, and bad text is refused with its cause', () => {
  const text = JSON.stringify({ nodes: [node('A', 'noOp', 1)] });
  expect(readFragment(`\ufeff\`\`\`json\r\n${text}\r\n\`\`\`\r\n`)).toEqual(readFragment(text));
  expect(() => readFragment('hello')).toThrow('The JSON is not valid');
  expect(() => readFragment('{"nodes":[{"name":"A"}]}')).toThrow('nodes.0.type');
});

test('removing a node from a chain joins its neighbours', () => {
  const chain = workflow(['A', 'B', 'C', 'D'].map((each) => node(each, 'noOp', 1)));
  expect(wiring(removeNodes(chain, ['B', 'C']))).toEqual(['A>D']);
});

test('undo goes back through every change, and redo forward again', () => {
  const property = fc.property(fc.uniqueArray(fc.integer({ min: 1 })), (values) => {
    const changed = values.reduce((history, value) => record(history, value), begin(0));
    const undone = values.reduce((history) => undo(history), changed);
    expect(undone).toEqual({ past: [], present: 0, future: values });
    expect(values.reduce((history) => redo(history), undone)).toEqual(changed);
  });
  fc.assert(property, seeded);
  expect(undo(record(record(begin(0), 1, 'typing'), 2, 'typing')).present).toBe(0);
});

test("a merge keeps one side's renaming and the other's changes, whichever is mine", () => {
  const property = fc.property(documents, (base) => {
    const [first] = namesOf(base);
    const rename = (document) => renameNodes(document, new Map([[first, 'Renamed']]));
    const edited = disconnect(toggleDisabled(base, [first]), ({ from }) => from === first);
    expect(merge(base, rename(base), edited)).toEqual({ document: rename(edited), clashes: [] });
    expect(merge(base, edited, rename(base))).toEqual({ document: rename(edited), clashes: [] });
  });
  fc.assert(property, seeded);
});

test('a merge names a clash, and keeps both of two nodes that were added under one name', () => {
  const base = workflow([node('A', 'noOp', 1, { url: 'old' })]);
  const side = (url) =>
    updateNodes(workflow([...base.nodes, node('New', 'noOp', 1, { url })]), ['A'], () => ({ parameters: { url } }));
  const { document, clashes } = merge(base, side('mine'), side('theirs'));
  expect(clashes).toEqual(['nodes › A › parameters › url']);
  expect(document.nodes.map(({ parameters }) => parameters?.url)).toEqual(['mine', 'theirs', 'mine']);
  expect(wiring(document)).toEqual(['A>New', 'A>New1']);
});

test("completion offers an earlier node's real fields, and the methods of a value's type", () => {
  const items = [{ json: { headers: { 'content-type': 'text/plain' }, tags: ['a'] } }];
  const sources = { upstream: [{ node: "Ada's", items, isInput: true }], itemIndex: 0, variables: {} };
  const offered = (code) => suggest(code, sources)?.options.map(({ apply, label }) => apply ?? label);
  expect(offered("$('Ada\\'s').first().json.headers.")).toContain("['content-type']");
  expect(offered('$json.tags[0].to')).toEqual(expect.arrayContaining(['.toUpperCase()', '.toSnakeCase()']));
  expect(offered('1 + $')).toContain("$('Ada\\'s')");
});
