import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/console/**/*.browser.ts'],
    globalSetup: ['test/console/support/setup.ts', 'test/support/setup-e2e.ts'],
    setupFiles: 'test/support/setup-connections.ts',
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
    isolate: false,
    // One process, so that one browser serves every file.
    maxWorkers: 1,
  },
});
