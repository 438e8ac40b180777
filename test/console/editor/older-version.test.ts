import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contains, withChange } from '../../../src/console/editor/edits/older-version.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { describeNode } from '../../../src/nodes/describe.ts';

test("a change reaches the written parameters without the defaults that the form's version added", () => {
  const written = { url: 'a', options: { timeout: 1 } };
  const shown = { url: 'a', options: { timeout: 1, redirects: false }, method: 'GET' };
  expect(withChange(written, shown, { ...shown, url: 'b' })).toEqual({ ...written, url: 'b' });
  expect(withChange(written, shown, { ...shown, options: { redirects: false } })).toEqual({ url: 'a', options: {} });
});

test('where both versions write alike, any change arrives whole', () => {
  const parameters = fc.dictionary(fc.constantFrom('a', 'b', 'constructor'), fc.jsonValue({ maxDepth: 2 }));
  const arrives = fc.property(parameters, parameters, (before, after) => {
    const changed = withChange(before, before, after);
    return contains(changed, after) && contains(after, changed);
  });
  fc.assert(arrives, { seed: 8 });
});

test('a list that kept a removed entry does not hold the change', () => {
  expect(contains({ rows: [1, 2], more: true }, { rows: [1, 2] })).toBe(true);
  expect(contains({ rows: [1, 2] }, { rows: [1] })).toBe(false);
});

test('a converted tool keeps its description', async () => {
  const parameters = { toolDescription: 'Finds an order', url: 'http://127.0.0.1:1' };
  const tool = await catalog.find('n8n-nodes-base.httpRequestTool', 3);
  expect(describeNode(tool, { parameters, version: 3 }).upgraded).toMatchObject(parameters);
}, 60_000);
