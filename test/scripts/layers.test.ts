import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { importFaults } from '../../scripts/layers.ts';
import { temporaryFolder } from '../support/instance.ts';

test.each([
  "import { a } from '../../store/a.ts';",
  "import {\n  type A,\n  b,\n} from '../../store/a.ts';",
  "import type { A } from '../../store/a.ts';",
  "export type { A } from '../../store/a.ts';",
  "type A = typeof import('../../store/a.ts');",
  "import * as a from '../../store/a.ts';",
  "import '../../store/a.ts';",
  "export { a } from '../../store/a.ts';",
  "const load = () => import('../../store/a.ts');",
])('an import from a higher layer is a fault: %s', (source) => {
  expect(importFaults('nodes/flow/wait.ts', source)).toEqual([
    'src/nodes/flow/wait.ts imports ../../store/a.ts, but store lies above nodes.',
  ]);
});

test.each([
  "import { a } from '../../workflow/a.ts';",
  "import { a } from '../store/a.ts';",
  "import { z } from 'zod';",
])('lower layers, the own folder and packages are allowed: %s', (source) => {
  expect(importFaults('nodes/flow/wait.ts', source)).toEqual([]);
});

test('nothing but the entry point may import the runner', () => {
  for (const path of ['execution/a.ts', 'gateway/a.ts', 'api/a.ts', 'cli/a.ts', 'maintenance/a.ts']) {
    expect(importFaults(path, "import type { Lane } from '../runner/lane.ts';")).toHaveLength(1);
  }
  expect(importFaults('index.ts', "export { Runner } from './runner/runner.ts';")).toEqual([]);
});

test("code that must run on Node may not import workerd's modules", () => {
  const source = "import { env } from 'cloudflare:workers';";
  expect(importFaults('engine/run.ts', source)).toHaveLength(1);
  expect(importFaults('runner/runner.ts', source)).toEqual([]);
});

test('the check fails on a folder that has no layer', () => {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'misc'));
  writeFileSync(join(folder, 'misc/a.ts'), '');
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.ts', folder], { encoding: 'utf8' });
  expect(stderr).toContain('src/misc/a.ts belongs to no layer');
  expect(status).toBe(1);
});
