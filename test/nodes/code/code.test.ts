import { expect, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { code as codeNode } from '../../../src/nodes/code/code.ts';
import { StoreUnavailable } from '../../../src/workflow/errors.ts';
import { catalogWith, code, filesInMemory, manual, node, runNode, workflow } from '../../support/engine.ts';

const runCode = (source: string, input?, options?) => runNode(code('Code', source), input, options);
const forEach = (jsCode: string, rest = {}) => node('Code', 'code', 2, { mode: 'runOnceForEachItem', jsCode }, rest);
const problemsOf = (tested) => checkWorkflow(workflow([manual(), tested]), catalogWith());

test.each([
  ['a throw', 'const a = 1;\n\nthrow new Error("no");', 'no [line 3]'],
  ['a fault in a callback', '[null].map((item) =>\n  item.id);', /null.*\[line 2\]$/],
  ['a fault after an await', 'await 1;\nmissing();', /missing.*\[line 2\]$/],
  ['a fault inside a library', '\nDateTime.now().plus({ eons: 1 });', /eons \[line 2\]$/],
  ['invalid syntax', 'const a = 1;\nconst b = ;', /\[line 2\]$/],
  ['a throw in a timer', 'await new Promise(() => setTimeout(() => {\nthrow new Error("late"); }));', 'late [line 2]'],
  ['a module that is not there', '\nrequire("fs");', /'fs' is not available.*\[line 2\]$/],
  ['a part of crypto that is not there', 'require("crypto").createSign("a");', /crypto.createSign is not available/],
])("%s fails with the user's line", async (_, source, message) => {
  expect((await runCode(source)).error.message).toMatch(message);
});

test.each([
  ['await new Promise(() => {});', 'awaits a promise that nothing will settle'],
  ['await new Promise((resolve) => setTimeout(resolve, 1e9));', 'did not finish within 300 seconds'],
  ['const a = {}; a.a = a; return a;', 'circular'],
  ['return "text";', 'returned a string as an item'],
])('%s fails at once and says why', async (source, message) => {
  expect((await runCode(source)).error.message).toContain(message);
});

test('a timer that is left running does not hold the node', async () => {
  expect((await runCode('setInterval(() => {}, 1); return { a: 1 };')).output).toEqual([{ a: 1 }]);
});

test('stopping the execution ends code that waits', async () => {
  const stop = new AbortController();
  const services = {
    fetch() {
      stop.abort(new Error('stopped'));
      return new Promise(() => {});
    },
  };
  const source = 'await this.helpers.httpRequest({ url: "http://127.0.0.1/" });';
  const ending = await runCode(source, [{}], { services, host: { signal: stop.signal } }).catch((error) => ({ error }));
  expect(ending.error.message).toBe('stopped');
});

test("code cannot catch a failure of Weir's own stores", async () => {
  const files = { ...filesInMemory(), write: () => Promise.reject(new StoreUnavailable('down')) };
  const source = 'try { await this.helpers.prepareBinaryData(Buffer.from("a")); } catch {} return {};';
  await expect(runCode(source, [{}], { services: { files } })).rejects.toBeInstanceOf(StoreUnavailable);
});

test('console.log is kept with the run', async () => {
  const { runData } = await runCode('console.log("a", 1, { b: [2] }); console.error(new Error("e")); return {};');
  expect(runData.Code[0].logs).toEqual(['a 1 {"b":[2]}', 'Error: e']);
});

test('console counts, groups, asserts and times', async () => {
  const { runData } = await runCode(`
    console.count(); console.group('a'); console.count(); console.groupEnd();
    console.assert(true, 'holds'); console.assert(false, 'b');
    console.time('c'); console.timeEnd('c'); console.timeEnd('c');
    return {};`);
  expect(runData.Code[0].logs).toEqual([
    ...['default: 1', 'a', '  default: 2', 'Assertion failed: b'],
    expect.stringMatching(/^c: \d+ms$/),
    'There is no timer "c".',
  ]);
});

test('static data changes only when the code has asked for it', async () => {
  const staticData = { global: { gone: 1, kept: 2 }, 'node:Code': { own: 3 } };
  const source = 'const data = $getWorkflowStaticData("global"); delete data.gone; data.at = new Date(0); return {};';
  await runCode(source, [{}], { host: { staticData } });
  expect(staticData).toEqual({ global: { kept: 2, at: '1970-01-01T00:00:00.000Z' }, 'node:Code': { own: 3 } });
});

test('URL and URLSearchParams stay in step', async () => {
  const { output } = await runCode(`
    const url = new URL('../b?x=1&y=%C3%A9&x=2', 'https://example.com/a/c');
    url.searchParams.set('x', 'a b');
    url.port = 8080;
    const query = new URLSearchParams({ b: 1, a: 2 });
    query.sort();
    return { url, y: url.searchParams.get('y'), origin: url.origin, query: '' + query, valid: URL.canParse('x') };`);
  const origin = 'https://example.com:8080';
  expect(output).toEqual([{ url: `${origin}/b?x=a+b&y=%C3%A9`, y: 'é', origin, query: 'a=2&b=1', valid: false }]);
});

test.each([
  'await this.helpers.getBinaryDataBuffer(0, { id: $json.id }); return {};',
  'return { json: {}, binary: { data: { id: $json.id } } };',
])("another execution's file stays closed to %s", async (source) => {
  const files = filesInMemory();
  const { id } = await files.write(new Uint8Array([1]));
  expect((await runCode(source, [{ id }], { services: { files } })).error.message).toContain(
    'No item of this execution',
  );
});

test('code for each item works through more data than the sandbox holds', async () => {
  const input = Array.from({ length: 60 }, () => ({ text: 'x'.repeat(1e6) }));
  const { output } = await runNode(forEach('return { n: $json.text.length };'), input);
  expect(output).toEqual(Array(60).fill({ n: 1e6 }));
});

test('code cannot fill the host with what it returns', async () => {
  const { error } = await runNode(forEach('return { text: "x".repeat(5e6) };'), Array(1000).fill({}));
  expect(error.message).toBe('The code returned more than 48 MiB.');
});

test('a long list goes in and comes out whole and in order', async () => {
  const input = Array.from({ length: 1234 }, (_, n) => ({ n }));
  expect((await runCode('return items;', input)).output).toEqual(input);
});

test('a limit fails the item that meets it and those after, and keeps those before', async () => {
  const tested = forEach('if ($json.bad) "x".repeat(6e7); return { fine: true };', {
    onError: 'continueRegularOutput',
  });
  const error = "The code needed more than the sandbox's 48 MiB of memory.";
  expect((await runNode(tested, [{}, { bad: true }, {}])).output).toEqual([{ fine: true }, { error }, { error }]);
});

test.each([
  ['return items;', false],
  ['await this.helpers.prepareBinaryData(a);', false],
  ['await this.helpers.httpRequest(a);', true],
  ['const { httpRequest } = this.helpers;', true],
  ['setTimeout(a);', true],
])('%s acts outside: %s', (jsCode, expected) => {
  expect(codeNode.actsOutside({ parameters: { jsCode }, version: 2 })).toBe(expected);
});

test('code that hides its calls cannot make them without a checkpoint', async () => {
  const { error } = await runCode('await this["hel" + "pers"].httpRequest({ url: "http://127.0.0.1/" });');
  expect(error.message).toContain('write this.helpers.httpRequest out in full');
});

test('publishing refuses Python, and warns of invalid JavaScript', async () => {
  expect(
    await problemsOf(node('Code', 'code', 2, { language: 'pythonNative', pythonCode: 'return []' })),
  ).toMatchObject([{ severity: 'error', message: expect.stringContaining('does not run Python') }]);
  expect(await problemsOf(code('Code', 'await 1;\nreturn (;'))).toMatchObject([
    { severity: 'warning', field: 'jsCode', message: expect.stringContaining('[line 2]') },
  ]);
});
