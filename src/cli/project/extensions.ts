import type { Plugin } from 'esbuild';
import { MANIFEST } from '../package-root.ts';
import { workerBuildOptions } from '../worker-build.ts';
import { ENTRY, entryFault, findProject } from './project.ts';

const HANDOVER = 'weir.extend';

/** In a project, runs its entry in this process, so that its own nodes and senders are registered here too. */
export async function loadExtensions(): Promise<void> {
  const project = findProject();
  if (!project) return;
  const [{ build }, extend] = await Promise.all([import('esbuild'), import('../../extend.ts')]);
  Reflect.set(globalThis, Symbol.for(HANDOVER), extend);
  const { outputFiles } = await build({
    ...workerBuildOptions([thisProcess]),
    absWorkingDir: project,
    entryPoints: [ENTRY],
    splitting: false,
  }).catch(entryFault);
  const source = Buffer.from(outputFiles[0]?.contents ?? []).toString('base64');
  await import(`data:text/javascript;base64,${source}`).catch(entryFault);
}

/** Gives the entry this process's registries, and an empty stand-in for the Worker, which runs only in workerd. */
const thisProcess: Plugin = {
  name: 'this-process',
  setup(build) {
    const filter = new RegExp(`^(${MANIFEST.name}(/worker)?$|cloudflare:)`);
    build.onResolve({ filter }, ({ path }) => ({ path, namespace: 'provided' }));
    build.onLoad({ filter: /./, namespace: 'provided' }, ({ path }) => ({
      contents: `module.exports = ${path === MANIFEST.name ? `globalThis[Symbol.for('${HANDOVER}')]` : '{}'};`,
    }));
  },
};
