import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { build, type Plugin, stop } from 'esbuild';
import { stringify } from 'smol-toml';
import { type BuiltFile, replaceFolder } from '../built-files.ts';
import { CommandError } from '../command-error.ts';
import { MANIFEST, PACKAGE_ROOT } from '../package-root.ts';
import { workerBuildOptions } from '../worker-build.ts';
import { readWranglerConfig, type WranglerConfig } from '../wrangler-config.ts';
import { ENTRY, entryFault } from './project.ts';

/** Bundles a project's own code, and puts Weir's modules and console beside it as the package holds them. */
export async function buildProject(project: string): Promise<{ modules: number }> {
  refuseOutdated(readWranglerConfig(project), readWranglerConfig(PACKAGE_ROOT));
  const [worker, assets] = [join(project, 'dist/worker'), join(project, 'dist/console')];
  const { outputFiles } = await build({
    ...workerBuildOptions([builtWeir]),
    absWorkingDir: project,
    entryPoints: [ENTRY],
    outdir: worker,
  })
    .catch(entryFault)
    .finally(stop);
  const modules = [...readPackagedFiles('dist/worker', join(worker, 'weir')), ...outputFiles];
  replaceFolder(worker, modules);
  replaceFolder(assets, readPackagedFiles('dist/console', assets));
  return { modules: modules.length };
}

const builtWeir: Plugin = {
  name: 'built-weir',
  setup(build) {
    build.onResolve({ filter: new RegExp(`^${MANIFEST.name}(/worker)?$`) }, ({ path }) => ({
      path: path === MANIFEST.name ? './weir/extend.mjs' : './weir/index.mjs',
      external: true,
    }));
  },
};

function readPackagedFiles(packaged: string, into: string): BuiltFile[] {
  const folder = join(PACKAGE_ROOT, packaged);
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith('.'))
    .map(({ parentPath, name }) => join(parentPath, name))
    .map((path) => ({ path: join(into, relative(folder, path)), contents: readFileSync(path) }));
}

/** An npm update cannot change the project's wrangler.toml, and a release may need a binding that it lacks. */
function refuseOutdated(project: Partial<WranglerConfig>, release: WranglerConfig): void {
  const lacking = <T>(wanted: T[], present: T[] | undefined, key: keyof T): T[] =>
    wanted.filter((entry) => !present?.some((other) => other[key] === entry[key]));
  const sections = {
    'durable_objects.bindings': lacking(release.durable_objects.bindings, project.durable_objects?.bindings, 'name'),
    migrations: lacking(release.migrations, project.migrations, 'tag'),
    d1_databases: lacking(release.d1_databases, project.d1_databases, 'binding'),
    r2_buckets: lacking(release.r2_buckets, project.r2_buckets, 'binding'),
    'queues.producers': lacking(release.queues.producers, project.queues?.producers, 'binding'),
  };
  const additions = Object.entries(sections).flatMap(([section, entries]) =>
    entries.map((entry) => `[[${section}]]\n${stringify(entry).trim()}`),
  );
  if (additions.length === 0) return;
  throw new CommandError([`Weir ${MANIFEST.version} needs more in wrangler.toml. Add:`, ...additions].join('\n\n'));
}
