// Bundles the code that runs inside QuickJS into one text for each library, so that each can load on first use.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { writeWhole } from '../../src/cli/built-files.ts';
import type { LibraryName } from '../../src/sandbox/guest/bridge.ts';
import { isRecorded, recordLibraries } from './notices.ts';
import { ROOT } from './stale.ts';

const SANDBOX = join(ROOT, 'src/sandbox');
const OUTPUT = join(SANDBOX, 'guest.generated.ts');
// A separate file, as importing it would otherwise load the libraries at start-up too.
const NAMES_OUTPUT = join(SANDBOX, 'method-names.generated.ts');

const ENTRIES: Record<LibraryName | 'bridge', string> = {
  bridge: 'bridge.ts',
  globals: 'globals.ts',
  v8: 'v8/index.ts',
  variables: 'variables.ts',
  expressions: 'expressions.ts',
  methods: 'methods/index.ts',
  luxon: 'luxon.ts',
  intl: 'intl.ts',
  jmespath: 'jmespath.ts',
  code: 'code/index.ts',
  buffer: 'node/buffer.ts',
  crypto: 'node/crypto.ts',
  web: 'node/web.ts',
  markdown: 'markdown.ts',
  sql: 'sql.ts',
  transliteration: 'transliteration.ts',
};

const pathOf = (entry: string): string => join(SANDBOX, 'guest', entry);

/** A library that imports another shares the one copy of it. */
const sharedLibraries: Plugin = {
  name: 'shared-libraries',
  setup(build) {
    const names = new Map(Object.entries(ENTRIES).map(([name, entry]) => [pathOf(entry), name]));
    build.onResolve({ filter: /^\.|^luxon$/ }, ({ path, resolveDir, importer }) => {
      const name = path === 'luxon' ? 'luxon' : names.get(resolve(resolveDir, path));
      return name && name !== names.get(importer) ? { path: name, external: true } : undefined;
    });
  },
};

async function bundleLibraries(): Promise<Record<string, string>> {
  const { build, stop } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: Object.entries(ENTRIES).map(([name, entry]) => ({ in: pathOf(entry), out: name })),
    outdir: '/',
    bundle: true,
    write: false,
    metafile: true,
    minify: true,
    format: 'cjs',
    target: 'es2023',
    legalComments: 'none',
    plugins: [sharedLibraries],
  }).finally(stop);
  recordLibraries('sandbox', metafile);
  return Object.fromEntries(outputFiles.map(({ path, text }) => [path.replace(/^.*[\\/]|\.js$/g, ''), text]));
}

function fingerprint(): string {
  const sources = readdirSync(SANDBOX, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts') && !name.includes('.generated.'))
    .map((name) => join(SANDBOX, name));
  const hash = createHash('sha256');
  for (const path of [
    ...sources.sort(),
    import.meta.filename,
    join(ROOT, 'src/limits.ts'),
    join(ROOT, 'package-lock.json'),
  ]) {
    hash.update(readFileSync(path));
  }
  return hash.digest('hex');
}

export async function buildSandbox(): Promise<void> {
  const heading = `// Written by scripts/build/sandbox.ts from sources ${fingerprint()}.\n`;
  const isCurrent = (path: string): boolean => existsSync(path) && readFileSync(path, 'utf8').startsWith(heading);
  if (isRecorded('sandbox') && isCurrent(OUTPUT) && isCurrent(NAMES_OUTPUT)) return;
  const { METHOD_NAMES } = await import('../../src/sandbox/guest/methods/index.ts');
  const [names, libraries] = [JSON.stringify([...METHOD_NAMES]), JSON.stringify(await bundleLibraries(), null, 2)];
  writeWhole(NAMES_OUTPUT, `${heading}export const METHOD_NAMES: ReadonlySet<string> = new Set(${names});\n`);
  writeWhole(OUTPUT, `${heading}export const LIBRARIES: Record<string, string> = ${libraries};\n`);
}
