import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { workflowIn } from '../../src/console/api/workflow-json.ts';
import { textOfFile } from '../../src/console/ui/files.ts';

const workflow = { name: 'Größe für 5 €', nodes: [], connections: {} };
const text = JSON.stringify(workflow);

test.for(['utf-8', 'utf-16le', 'utf-16be', 'windows-1252'])('a file in %s is read alike', async (encoding) => {
  for (const addBOM of [true, false]) {
    expect(await textOfFile(new Blob([iconv.encode(text, encoding, { addBOM })]))).toBe(text);
  }
});

test('a stray byte of Windows-1252 does not spoil the UTF-8 around it', async () => {
  expect(await textOfFile(new Blob(['Größe ', iconv.encode('é', 'windows-1252')]))).toBe('Größe é');
});

test.for(['windows-1251', 'utf-32le'])('a file in %s is refused, not misread', async (encoding) => {
  const file = new Blob([iconv.encode('{"name":"Заказы"}', encoding)]);
  await expect(textOfFile(file)).rejects.toThrow('Save it as UTF-8.');
});

test('a workflow is found in a template, a list of one and a Markdown fence, and gets a name if it has none', () => {
  const template = { name: workflow.name, nodes: ['a type'], workflow: { nodes: [] } };
  for (const given of [JSON.stringify(template), `[${text}]`, `\`\`\`json\n${text}\n\`\`\``]) {
    expect(workflowIn(given, 'file')).toEqual(workflow);
  }
  expect(workflowIn('{"nodes":[],"meta":{"chat":12345678901234567891}}', 'file')).toEqual({
    ...workflow,
    name: 'file',
    meta: { chat: '12345678901234567891' },
  });
  expect(() => workflowIn(`[${text},${text}]`, 'file')).toThrow('These are 2 workflows');
  expect(() => workflowIn('{"a":1}', 'file')).toThrow('it has no "nodes"');
});
