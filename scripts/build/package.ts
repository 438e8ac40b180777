import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build, stop } from 'esbuild';
import { replaceFolder, writeWhole } from '../../src/cli/built-files.ts';
import { lazyImportFaults } from './lazy-imports.ts';
import { notices, recordLibraries } from './notices.ts';
import { ROOT } from './stale.ts';

const NODE = join(ROOT, 'dist/node');
const TYPES = join(ROOT, 'dist/types');
const PUBLIC_ENTRIES = ['index', 'extend', 'client/index'];
const RELATIVE_IMPORT = /(?:from |import\()['"](\.[^'"]+)\.ts['"]/g;

/** Builds the rest of the npm package. The Worker and the console must be built already. */
export async function buildPackage(): Promise<void> {
  await bundleForNode();
  declareTypes();
  writeWhole(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), `${notices()}\n`);
}

async function bundleForNode(): Promise<void> {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { weir: 'src/cli/launch.ts', extend: 'src/extend.ts', client: 'src/client/index.ts' },
    outdir: NODE,
    bundle: true,
    splitting: true,
    write: false,
    metafile: true,
    minifyWhitespace: true,
    minifySyntax: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: [...Object.keys(dependencies), 'cloudflare:*'],
    // Bundled CommonJS libraries load Node's built-in modules with `require`.
    banner: { js: "const require = process.getBuiltinModule?.('module').createRequire(import.meta.url);" },
    logLevel: 'silent',
  }).finally(stop);
  const faults = lazyImportFaults(metafile, (path) => readFileSync(join(ROOT, path), 'utf8'));
  if (faults.length > 0) throw new Error(faults.join('\n'));
  replaceFolder(NODE, outputFiles);
  chmodSync(join(NODE, 'weir.js'), 0o755);
  recordLibraries('node', metafile);
}

/** Keeps only the declarations that the public entry points import, directly or not. */
function declareTypes(): void {
  const all = join(ROOT, 'dist/declarations');
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly'];
  execFileSync(process.execPath, [tsc, ...flags, '--rootDir', '.', '--outDir', all], {
    cwd: ROOT,
    stdio: ['ignore', 2, 2],
  });
  const reached = new Set(PUBLIC_ENTRIES.map((entry) => join(all, 'src', `${entry}.d.ts`)));
  const files = [];
  for (const path of reached) {
    if (!existsSync(path)) throw new Error(`The declarations lack ${path}.`);
    const contents = readFileSync(path);
    for (const [, target = ''] of String(contents).matchAll(RELATIVE_IMPORT))
      reached.add(join(dirname(path), `${target}.d.ts`));
    files.push({ path: join(TYPES, relative(join(all, 'src'), path)), contents });
  }
  replaceFolder(TYPES, files);
  rmSync(all, { recursive: true });
}
