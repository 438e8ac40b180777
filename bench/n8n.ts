// Real n8n on loopback, as the peer of the benchmark. It is installed outside the project and only ever run.
import { execSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Client, connect } from '../test/support/client.ts';
import { temporaryFolder } from '../test/support/instance.ts';
import { until } from '../test/support/until.ts';

const N8N_VERSION = '2.40.7';
const PORT = 15_678;
const START_MS = 300_000;

export async function startN8n(
  folder = join(tmpdir(), `weir-bench-n8n-${N8N_VERSION}`),
): Promise<Client & { stop(): Promise<void> }> {
  const program = join(folder, 'node_modules/n8n/bin/n8n');
  if (!existsSync(program)) install(folder);
  const home = temporaryFolder();
  const url = `http://127.0.0.1:${PORT}`;
  const env = {
    PATH: process.env.PATH,
    N8N_USER_FOLDER: home,
    N8N_LISTEN_ADDRESS: '127.0.0.1',
    N8N_PORT: String(PORT),
    N8N_RUNNERS_BROKER_PORT: String(PORT + 1),
    N8N_SECURE_COOKIE: 'false',
    // The faster of its two engines.
    N8N_EXPRESSION_ENGINE: 'legacy',
    // It must call nobody.
    N8N_DIAGNOSTICS_ENABLED: 'false',
    N8N_VERSION_NOTIFICATIONS_ENABLED: 'false',
    N8N_TEMPLATES_ENABLED: 'false',
    N8N_DYNAMIC_BANNERS_ENABLED: 'false',
    N8N_LICENSE_AUTO_RENEW_ENABLED: 'false',
    N8N_DISABLED_MODULES: 'community-packages,mcp-registry,instance-ai,instance-reporting',
  };
  const child = spawn(process.execPath, [program, 'start'], { cwd: folder, env, detached: true, stdio: 'ignore' });
  const kill = (): void => void (child.pid && child.exitCode === null && process.kill(-child.pid, 'SIGKILL'));
  process.on('exit', kill);
  return {
    ...connect(url, await firstKey(url)),
    async stop() {
      process.off('exit', kill);
      kill();
      await once(child, 'exit');
      rmSync(home, { recursive: true, force: true });
    },
  };
}

function install(folder: string): void {
  console.error(`Installing n8n ${N8N_VERSION} in ${folder}: about 3 GB, once.`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{"private":true}');
  // Of its native addons only SQLite is needed.
  execSync(`npm install n8n@${N8N_VERSION} --ignore-scripts --loglevel=error`, { cwd: folder, stdio: 'inherit' });
  execSync('npx --no-install node-gyp rebuild', { cwd: join(folder, 'node_modules/sqlite3'), stdio: 'ignore' });
}

/** Makes the owner's account, and an API key. */
async function firstKey(url: string): Promise<string> {
  let cookie = '';
  const call = async <T>(path: string, body?: object): Promise<T> => {
    const headers = { 'content-type': 'application/json', cookie };
    const response = await fetch(`${url}/rest/${path}`, {
      method: body ? 'POST' : 'GET',
      headers,
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`n8n answered ${response.status} to ${path}.`);
    cookie = response.headers.getSetCookie()[0]?.split(';')[0] ?? cookie;
    return ((await response.json()) as { data: T }).data;
  };
  await until(() => call('settings').catch(() => false), START_MS);
  await call('owner/setup', {
    email: 'bench@example.com',
    firstName: 'Bench',
    lastName: 'Account',
    password: `A1${randomUUID()}`,
  });
  const key = { label: 'bench', scopes: await call('api-keys/scopes'), expiresAt: null };
  return (await call<{ rawApiKey: string }>('api-keys', key)).rawApiKey;
}
