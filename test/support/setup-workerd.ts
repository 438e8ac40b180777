import { reset } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { beforeAll, vi } from 'vitest';
import { migrate } from '../../src/store/migrate.ts';

// Each file begins with empty stores. The Worker remembers that it has migrated, so that is done for it.
beforeAll(async () => {
  vi.restoreAllMocks();
  await reset();
  await migrate(env.DB);
});
