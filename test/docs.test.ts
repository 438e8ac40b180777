import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const read = (path: string) => readFileSync(path, 'utf8');
const prose = (page: string) => read(page).replace(/^```.*?^```/gms, '');
const PAGES = globSync(['*.md', 'docs/*.md', 'examples/*.md']);

function anchorsOf(page: string) {
  const headings = prose(page).match(/(?<=^#+ ).+/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('the links and paths in %s lead somewhere', (page) => {
  const links = prose(page).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
  const anchors = new Map<string, string[]>();
  const broken = links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(target) || anchor === undefined) return !existsSync(target);
    if (!anchors.has(target)) anchors.set(target, anchorsOf(target));
    return !anchors.get(target).includes(anchor);
  });
  const paths = prose(page).match(/(?<=`)(?:src|test|scripts|bench|docs|examples)\/[\w./-]*(?=`)/g) ?? [];
  expect([...broken, ...paths.filter((path) => !existsSync(path))]).toEqual([]);
});

test('the README leads to every page of the manual', () => {
  expect(globSync('docs/*.md').filter((page) => !read('README.md').includes(`(${page}`))).toEqual([]);
});

test('the manual names only scripts that exist', () => {
  const named = new Set(PAGES.flatMap((page) => read(page).match(/(?<=npm run )[\w:-]+/g) ?? []));
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toEqual(expect.arrayContaining([...named]));
});

test('the manual and the source name the same variables', () => {
  const variablesIn = (files: string[]) => new Set(files.flatMap((file) => read(file).match(/\bWEIR_[A-Z_]+/g) ?? []));
  expect(variablesIn(PAGES)).toEqual(variablesIn(globSync('src/**/*.ts')));
});

test('the architecture names every folder of the source', () => {
  const folders = new Set(globSync('src/*/*').map((path) => path.split('/')[1]));
  expect([...folders].filter((folder) => !read('docs/architecture.md').includes(`\`${folder}\``))).toEqual([]);
});
