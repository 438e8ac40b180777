// Each program runs in the sandbox and on Node's own V8, and must give the same.
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { code, runNode } from '../support/engine.ts';
import { evaluate, resolveEach } from '../support/expressions.ts';

const onV8 = async (source: string, json: object = {}) =>
  JSON.parse(await runInNewContext(`(async () => JSON.stringify([await (${source})]))()`, { $json: json }))[0];

async function inCode(source: string, json = {}) {
  const { output, error } = await runNode(code('Code', `return { value: [await (${source})] };`), [json]);
  return error ? error.message : output[0].value[0];
}

async function expectAsV8(source: string, json = {}) {
  const expected = await onV8(source, structuredClone(json));
  expect(await inCode(source, json)).toEqual(expected);
  expect(await evaluate(source, json)).toEqual(expected);
}

const COMPARATORS = [
  'a - b',
  'a > b',
  'a < b ? -1 : 0',
  'a >= b ? 1 : -1',
  'a <= b ? -1 : 1',
  '-1',
  'a % 7 === 0 || b % 7 === 0 ? NaN : b - a',
  '(a * 31 + b * 17) % 3 - 1',
  '(a * 31 + b) % 23 === 0 ? b - a : a - b',
  'String(a - b)',
];

/** Runs that rise, fall or are shuffled, so that merges are uneven and gallop. */
const stretch = fc
  .record({
    from: fc.nat(300),
    length: fc.nat(220),
    slope: fc.constantFrom(-2, -1, 0, 0.2, 1, 3),
    noise: fc.constantFrom(1, 1, 5, 499),
  })
  .map(({ from, length, slope, noise }) =>
    Array.from({ length }, (_, index) => Math.floor(from + index * slope) + (((index + from) ** 2 * 7919) % noise)),
  );
const numbers = fc.oneof(
  fc.array(fc.nat(20), { maxLength: 70, size: 'max' }),
  fc.array(stretch, { maxLength: 12, size: 'max' }).map((stretches) => stretches.flat()),
);

test.each(COMPARATORS)('sorting by %s makes the comparisons that V8 makes', async (comparator) => {
  const source = `$json.lists.map((list) => {
    let trail = 0;
    const order = list.toSorted((a, b) => { trail = (trail * 31 + a * 7 + b) | 0; return ${comparator}; });
    return [trail, order.join(), list.slice(0, 90).sort((a, b) => ${comparator}).join()];
  })`;
  const json = { lists: fc.sample(numbers, { seed: COMPARATORS.indexOf(comparator), numRuns: 25 }) };
  expect(await inCode(source, json)).toEqual(await onV8(source, json));
});

test.each([
  '[5, 1, 9, 3, 7, 2, 8, 4].sort((a, b) => a > b)',
  '[5, 1, "x", 9, 3, 7, "y", 2].toSorted((a, b) => b - a)',
  '[3, undefined, , 1, null].sort((a, b) => b - a).map((entry) => String(entry))',
  'Object.keys([3, , 1].toSorted((a, b) => a - b))',
  '[].sort.call({ 0: 2, 1: 1, length: 2 }, (a, b) => a - b)',
  '[10, 9, 1].sort()',
  '[...new Int8Array([5, 1, 9, 3, 7, 2, 8]).sort((a, b) => (a * b) % 3 - 1)]',
  '[...new Float64Array([5, 1, 9, 3]).toSorted((a, b) => a > b)]',
  '({ ...$json.text, ...null, ...5, ...(0, "c"), ...{ ..."😀" }[2], n: 1 })',
  'Math.max(1, ...Array.from({ length: 70000 }, (_, index) => index))',
  'Math.min.apply(null, Array.from({ length: 70000 }, (_, index) => 5 - index))',
  'String.fromCharCode(...new Uint8Array(70000).fill(65)).length',
  '[0].concat(...Array.from({ length: 70000 }, (_, index) => [index])).slice(-2)',
  '((list, more) => [list.push(...more), (list).unshift(\n...more,\n), list[30001], list.at(-1)])([], [...Array(70000).keys()])',
  '[[].push(...[], ...[1]), Math.max(...[Math.min(...[4, 2]), 1]), $json.none?.push(...[1]) ?? 0]',
  '[10 ** -5, 10 ** 23, Math.pow("1.07", 31), 2 ** 3 ** 2, (-2) ** -3, 9 ** 0.5, String(2n ** 70n), { ..."ab"[1 ** 1] }]',
  '((a) => {if(a)try{a.b.c}catch({name}){a.push(name)}a.push(...[2]);return[].concat(...a,(2)**3)})([])',
  'Date().endsWith("Time)")',
  '[1234.5, null, 2].toLocaleString("de-DE")',
])('%s', (source) => expectAsV8(source, { text: 'ab' }));

test.each([
  ['(() => { for (const list = [...Array(500).keys()]; ; ) list.sort(() => -1); })()', 'ran too long'],
  ['new Array(1e8).sort((a, b) => a - b)', '48 MiB'],
])('%s ends at a limit', async (source, message) => {
  expect(await evaluate(source)).toMatchObject({ message: expect.stringContaining(message) });
});

const STATICS = ['$1', '$2', '$9', '$&', '$+', '$`', "$'", '$_', 'lastMatch', 'lastParen', 'leftContext', 'input'];

test.each([
  '/(\\d+)-(x)?/.test(text)',
  '[/(\\d+)/.test(text), /(q)/.test(text)]',
  '/(\\w)(\\d)/.exec(text).fill("changed")',
  'text.match(/(\\d)(\\d)?/g)',
  'text.match("(b)")',
  '[...text.matchAll(/([a-z])/g)].length',
  'text.search(/(-)/)',
  'text.replace(/(\\d)/g, "")',
  'text.replace(/(\\d)/, () => RegExp.$1 + RegExp.$1)',
  'text.replaceAll(/(\\d)/g, () => RegExp.$1)',
  'text.split(/(-)/)',
  '[new RegExp("(a)").test(text), new Date("2024-01-02T03:04:05Z").toString(), text.split("-")]',
])("RegExp's statics after %s", (use) =>
  expectAsV8(`((text) => [${use}, ${JSON.stringify(STATICS)}.map((name) => RegExp[name])])('a12-b3-c')`),
);

test("a match shows neither in another execution nor through Luxon's own", async () => {
  expect(await inCode('[/(secret)/.test("secret"), DateTime.fromISO("2024-01-02").day, RegExp.$1]')).toEqual([
    true,
    2,
    'secret',
  ]);
  expect(await inCode('[RegExp.$1, RegExp.input]')).toEqual(['', '']);
  expect(await evaluate('/(secret)/.test("secret") && RegExp.$1')).toBe('secret');
  expect(await evaluate('RegExp.$1 + RegExp.input')).toBe('');
});

test.each([
  'throw new RangeError("too hot")',
  'throw Error("without new")',
  'throw new (class extends TypeError {})("of a subclass")',
  '$json.none.id',
  'null.id = 1',
  '$json.none.push(...[1])',
  'Object.keys($json.none)',
  'JSON.parse("{a")',
  'JSON.parse("<html>")',
  'JSON.parse("")',
  'JSON.parse($json.none)',
  'JSON.parse("1", () => { throw new SyntaxError("from a reviver"); })',
  'new Date("never").toISOString()',
  'new Array(-1)',
  '[].reduce((a) => a)',
  'decodeURIComponent("100%")',
  'decodeURIComponent("%ff")',
  '1n + 1',
  'early; let early',
])('the message and stack of %s', (fault) =>
  expectAsV8(`(() => { try { ${fault}; } catch (error) { return [error.message, error.stack.split("\\n")[0]]; } })()`),
);

test.each([
  'new Error("a\\nb").stack.split("\\n").slice(0, 2)',
  '[new TypeError("a") instanceof Error, new Error().constructor === Error, Object.keys(new Error("a", { cause: 1 }))]',
  '((error) => { Error.captureStackTrace(error); return error.stack.split("\\n")[0]; })({ name: "N", message: "M" })',
  'Object.assign(new Error("a"), { stack: "mine" }).stack',
  '(() => { try { nowhere; } catch ({ message, stack }) { return [message, stack.split("\\n")[0]]; } })()',
  '(async () => null.id)().catch((error) => error.stack.split("\\n")[0])',
  'Promise.allSettled([(async () => null.id)()]).then(([{ reason }]) => reason.message)',
])('in code, %s', async (source) => {
  expect(await inCode(source)).toEqual(await onV8(source));
});

test.each([
  'order.lines.map((line) => line)',
  '"😀" + order.lines.trim().round()',
  'order.list[0].total(1)',
  'order?.lines\n  .push(1)',
  '(order.lines || []).forEach(() => {})',
  'for (const line of order.none);',
  'for (const line of order);',
  '[1, ...order.none]',
  'order.none[0]',
  'order = 1',
])('in code, the message names the part that failed in %s', async (fault) => {
  const source = `(() => { const order = { lines: "a", list: [{}] }; try { ${fault} } catch (error) { return error.message; } })()`;
  expect(await inCode(source)).toBe(await onV8(source));
});

test('a message that looks like a frame does not move the line of the error', async () => {
  const source = 'const stack = Math.max(\n...[1],\n);\nthrow new Error("no such user:42");';
  expect((await runNode(code('Code', source))).error.message).toBe('no such user:42 [line 4]');
});

test.each([
  '(1234.5).toLocaleString("tlh")',
  '(1234.5).format("tlh")',
  'new Date(0).toLocaleDateString(["tlh", "de"])',
  'new Intl.NumberFormat("tlh").format(1)',
  '"a".localeCompare("b", "tlh")',
  '$now.setLocale("tlh").toFormat("MMMM")',
  '$now.format("MMMM", { locale: "tlh" })',
  '$now.minus({ days: 1 }).toRelative({ locale: "tlh" })',
])('%s warns of the missing locale, at every use', async (source) => {
  for (const _ of [1, 2]) {
    expect((await resolveEach(`={{ ${source} }}`)).warnings[0]).toContain('no data for the locale "tlh"');
  }
  expect((await resolveEach(`={{ ${source.replace('tlh', 'fr-CA')} }}`)).warnings).toEqual([]);
});

test("a missing locale in code leaves a warning on the node's run", async () => {
  const { output, runData } = await runNode(code('Code', 'return { text: (1234.5).toLocaleString("tlh") };'));
  expect(output).toEqual([{ text: '1,234.5' }]);
  expect(runData.Code[0].warnings).toEqual([expect.stringContaining('"tlh", so "en-US" was used')]);
});

test.each([
  'async function pageFunction(ctx){try{return {...ctx.a,m:Math.max(...ctx.l)} }catch(e){return e.message} }',
  'function* (a = () => 2 ** 3) {\n  /* "*/ yield a() + "\\n\u2028😀*/"; // end\n}',
  'x => x ** 2',
  'x => ({ ...x, y: $json.y })',
  'a => b => a?.trim() + b ** 2',
  '(a, b) => a',
  'class A extends Array { static of2(l) { return Math.max(...l); } n = 2 ** 2; }',
  'class { constructor(a) { this.a = { ...a }; } }',
])('a function gives its text as written: %s', async (written) => {
  await expectAsV8(`(f => [f.toString(), String(f), \`\${f}\`, '' + f, [f].join()])(${written})`);
});

test.each([
  '(a => b => a ** b)(2)',
  '(function () { return function inner(l) { return [].concat(...l); }; })()',
  '((a = x => x ** 2) => a)()',
  '({ ...{}, f: x => x }).f',
  '({ async m(a) { return { ...a }; } }).m',
  '({ ["m" + 2 ** 2]() {} }).m4',
  '(class { static /* s */ async m(a) { return a ** 2; } }).m',
  '(class { static m() {} }).m',
  'new (class { m(a) { try { a(); } catch ({ message }) { return message; } } })().m',
])('a method or an inner function gives its own text: %s', async (source) => {
  await expectAsV8(`String(${source})`);
});

test('an accessor gives its own text, and a function that gives its text still runs', async () => {
  const accessor = 'String(Object.getOwnPropertyDescriptor({ get a() { return 2 ** 3; } }, "a").get)';
  expect(await inCode(accessor)).toBe(await onV8(accessor));
  await expectAsV8('(f => [String(f), f(3), f.name, f.length])(function square(x) { return x ** 2; })');
});
