import type { Plugin } from 'esbuild';

/** zod's `z` namespace includes its messages in fifty languages, and every isolate would load them all. */
export const englishZod: Plugin = {
  name: 'english-zod',
  setup(build) {
    build.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};
