import { DateTime } from 'luxon';
import { expect, test, vi } from 'vitest';
import { compileTree, resolveValue, syntaxProblems } from '../../src/expressions/resolve.ts';
import { evaluator } from '../support/evaluator.ts';
import { evaluate, resolveEach, scopeOf } from '../support/expressions.ts';

/** The texts that are sent into the sandbox while `work` runs. */
async function sandboxInputs(work: () => Promise<unknown>) {
  const sandbox = await evaluator.start();
  const open = sandbox.open.bind(sandbox);
  const sent: string[] = [];
  const spy = vi.spyOn(sandbox, 'open').mockImplementation((...values) => {
    const guest = open(...values);
    return { ...guest, call: (library, name, json) => sent.push(json) && guest.call(library, name, json) };
  });
  await work().finally(() => spy.mockRestore());
  return sent;
}

test('parameters without expressions are given back as they are', () => {
  const saved = { a: [{ b: '{{ 1 }}' }], code: '={{ 1 }}' };
  const tree = compileTree(saved, ['code']);
  expect(tree.isConstant).toBe(true);
  expect(tree.resolve({ evaluator, scope: scopeOf([{}]), itemIndexes: [0] })[0].value).toBe(saved);
});

test('a deferred path stays unresolved in every entry of a list', async () => {
  const tree = compileTree({ rules: [{ later: '={{ 1 }}', now: '={{ 2 }}' }] }, ['rules.later']);
  expect(tree.resolve({ evaluator, scope: scopeOf([{}]), itemIndexes: [0] })).toEqual([
    { value: { rules: [{ later: '={{ 1 }}', now: 2 }] } },
  ]);
});

test('plain paths never start the sandbox', async () => {
  const absent = { start: () => Promise.reject(new Error('started')), sandbox: undefined };
  const value = { a: '={{ $json.n * 2 }}', b: "=Hi {{ $('Rows').item.json.name.toUpperCase() }}" };
  const scope = scopeOf([{ n: 2, name: 'ada' }]);
  expect(await resolveValue(value, { evaluator: absent, scope })).toEqual({ a: 4, b: 'Hi ADA' });
});

test('all items and fields are sent once, with only the data that they read', async () => {
  const input = [1, 2, 3].map((n) => ({ list: [n], unread: 'private' }));
  const value = { a: '={{ $json.list.map(n => n * 2) }}', b: "={{ $('Rows').first().json.list.some(n => n) }}" };
  const sent = await sandboxInputs(async () => {
    expect((await resolveEach(value, input)).values).toEqual([2, 4, 6].map((n) => ({ a: [n], b: true })));
  });
  expect(sent).toHaveLength(1);
  expect(sent[0]).not.toContain('private');
});

test('what every item reads is sent once', async () => {
  const input = Array.from({ length: 100 }, () => ({ text: 'x'.repeat(10_000) }));
  const [sent] = await sandboxInputs(() => resolveEach("={{ /y/.test($('Rows').first().json.text) }}", input));
  expect(sent.length).toBeLessThan(20_000);
});

test('an input larger than the sandbox is sent in chunks', async () => {
  const input = Array.from({ length: 60 }, (_, n) => ({ text: String(n).padEnd(1_000_000) }));
  const { values } = await resolveEach('={{ [$json.text].map(text => Number(text.slice(0, 3)))[0] }}', input);
  expect(values).toEqual([...input.keys()]);
});

test('an item that fails names its field, and the other items resolve', async () => {
  const { values } = await resolveEach({ to: [{ name: '={{ $json.n || $("Gone").item }}' }] }, [{ n: 0 }, { n: 1 }]);
  expect(values[0]).toMatchObject({
    message: 'The workflow has no node named "Gone".',
    details: { field: 'to[0].name', itemIndex: 0 },
  });
  expect(values[1]).toEqual({ to: [{ name: 1 }] });
});

test.each(['$json.a.b', '[1].map(() => $json.a.b)'])('%s gives undefined and one warning', async (code) => {
  const { values, warnings } = await resolveEach({ to: `={{ ${code} }}` }, [{}, {}]);
  expect(values).toEqual([{ to: undefined }, { to: undefined }]);
  expect(warnings).toEqual([
    `Field "to": {{ ${code} }} gave undefined: Cannot read properties of undefined (reading 'b')`,
  ]);
});

test('invalid syntax is found before anything runs, with the usual cause', () => {
  expect(syntaxProblems({ fine: '={{ 1 }}', body: '={{ {a:{b:1}} }}' })).toEqual([
    { field: 'body', message: expect.stringMatching(/invalid syntax.*write "} }"/) },
  ]);
});

test('an object inside text is written as JSON, and a list with commas', async () => {
  const input = [{ o: { a: 1 }, list: [1, { b: 2 }] }];
  const { values } = await resolveEach(['=a {{ $json.o }} {{ $json.list }}', '=a {{ { ...$json.o } }}'], input);
  expect(values).toEqual([['a {"a":1} 1,{"b":2}', 'a {"a":1}']]);
});

test('a DateTime comes back as one, in its zone', async () => {
  const value = await evaluate('DateTime.fromMillis(0).setZone("Asia/Tokyo")');
  expect(value).toBeInstanceOf(DateTime);
  expect(value.toISO()).toBe('1970-01-01T09:00:00.000+09:00');
});

test('further variables reach both paths', async () => {
  const value = ['={{ $response.next }}', '={{ $response.rows.map(n => n + $pageCount) }}'];
  const { values } = await resolveEach(value, [{}], { $response: { next: 2, rows: [1] }, $pageCount: 5 });
  expect(values).toEqual([[2, [6]]]);
});

test('a change to the data lasts for its own expression only', async () => {
  const input = [{ list: [1, 2] }, { list: [] }];
  const first = "$('Rows').first().json";
  const value = [`={{ ${first}.list.pop() }}`, `={{ (${first}.n = 5, ${first}.n) }}`, `={{ { ...${first} } }}`];
  expect((await resolveEach(value, input)).values).toEqual(Array(2).fill([2, 5, { list: [1, 2] }]));
  expect(input[0]).toEqual({ list: [1, 2] });
});

test('an object is itself however it is reached', async () => {
  const others = (all: string, one: string) => `={{ ${all}.filter(entry => entry !== ${one}).length }}`;
  const value = [
    others('$json.list', '$json.list[0]'),
    others('$input.all()', '$input.item'),
    others("$('Rows').all().map(({ json }) => json).reverse()", '$json'),
  ];
  expect((await resolveEach(value, [{ list: [{}, {}] }, { list: [{}, {}] }])).values).toEqual(Array(2).fill([1, 1, 1]));
});

test('lines without semicolons stay apart', async () => {
  const code = '(() => {\nconst n = $json.n\n$json.gone?.field\n$if(n, 1, 2)\n"a".trim()\nreturn n\n})()';
  expect(await evaluate(code, { n: 3 })).toBe(3);
});

test('$parameter resolves the field that it names', async () => {
  const parameters = { a: '={{ $json.n + 1 }}', b: '={{ $parameter.a * 2 }}', c: '={{ $parameter.c }}' };
  const scope = scopeOf([{ n: 1 }], { node: { name: 'Own', type: 'own', version: 1, parameters } });
  expect(await resolveValue(parameters.b, { evaluator, scope })).toBe(4);
  await expect(resolveValue(parameters.c, { evaluator, scope })).rejects.toThrow(/too deeply/);
});
