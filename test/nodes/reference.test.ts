import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { NODE_REFERENCE, nodeReference } from '../../scripts/node-reference.ts';

test('the node reference is current (npm run docs:nodes writes it)', async () => {
  expect(await readFile(NODE_REFERENCE, 'utf8')).toBe(await nodeReference());
});

test('the reference gives the choices, default and condition of a parameter', async () => {
  expect(await nodeReference()).toContain(
    '| `unit` | `seconds`, `minutes`, `hours`, `days` | `"seconds"` | When `resume` is `timeInterval`. |',
  );
});

test("the reference lists all parameters of each of an app's operations", async () => {
  const [, section] = /\*\*event: delete\.\*\*(.*?)\*\*/s.exec(await nodeReference());
  expect(section).toContain('| `eventId` |');
});

test('every operation in the reference has a summary', async () => {
  expect((await nodeReference()).match(/^\*\*.*\*\* (?:undefined)?$/gm)).toBeNull();
});
