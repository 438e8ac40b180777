import type { Problem } from '../../workflow/definition.ts';
import { isObject } from '../../workflow/json.ts';
import type { InstanceOptions } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { baseOf, isLoopback, parseUrl, readText, request } from '../http.ts';
import { connect, type Instance, Refused } from '../instance.ts';
import { counted, progress } from '../output.ts';
import { plainJsonIn } from '../plain-json.ts';
import { type Finding, fault, ok, READ_THE_LOG, warning } from './finding.ts';
import { trialRun } from './trial-run.ts';

const TIMEOUT_MS = 20_000;
const MIN_KEY_CHARACTERS = 32;

const STORE_FIXES: Record<string, string> = {
  D1: 'Check [[d1_databases]] in wrangler.toml against "wrangler d1 list", and deploy again.',
  R2: 'Enable R2 for the account, check [[r2_buckets]] in wrangler.toml against "wrangler r2 bucket list", and deploy again.',
};

/** Ends at a fault that would make every later check fail too. */
export async function* runChecks(options: InstanceOptions & { readOnly?: boolean }): AsyncGenerator<Finding> {
  const url = parseUrl(options.url, '--url');
  const base = baseOf(url);
  const essentials = [
    () =>
      guarded('Worker', () => worker(base), 'Check --url. Deploy with "wrangler deploy", or start with "weir start".'),
    () => guarded('Stores', () => stores(base)),
    () =>
      guarded(
        'API key',
        () => access(connect(options)),
        'Set WEIR_API_KEY to the value of WEIR_ADMIN_KEY, or to a key from "weir keys create".',
      ),
  ];
  for (const check of essentials) {
    const findings = await check();
    yield* findings;
    if (findings.some(({ status }) => status === 'fault')) return;
  }
  const instance = connect(options);
  if (url.protocol === 'http:' && !isLoopback(url)) {
    yield warning('Address', 'The key travels unencrypted.', 'Use the https:// address.');
  }
  yield* await guarded('Workflows', () => workflows(instance));
  if (!options.readOnly) yield* await guarded('Trial run', async () => [await trialRun(instance)]);
}

async function guarded(name: string, check: () => Promise<Finding[]>, fix = READ_THE_LOG): Promise<Finding[]> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    if (!(error instanceof Refused && error.status === 403)) return [fault(name, error.message, fix)];
    return [warning(name, `Not checked. ${error.message}`, 'Use a key with more scopes.')];
  }
}

async function probe(url: string): Promise<{ status: number; body: Record<string, unknown> }> {
  const response = await request(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  const body = plainJsonIn(await readText(response));
  return { status: response.status, body: isObject(body) ? body : {} };
}

async function worker(base: string): Promise<Finding[]> {
  const { status, body } = await probe(`${base}/healthz`);
  if (status === 200 && body.status === 'ok') return [ok('Worker', `${base} answers, and has its secrets.`)];
  const missing = isObject(body.details) && body.details.missing;
  if (!Array.isArray(missing)) throw new CommandError(`${base}/healthz answers ${status}, and not as Weir does.`);
  return missing.map((secret) =>
    fault(
      'Secrets',
      `${secret} is not set.`,
      `openssl rand -hex 32, keep the value, and give it to: wrangler secret put ${secret}`,
    ),
  );
}

async function stores(base: string): Promise<Finding[]> {
  const { status, body } = await probe(`${base}/healthz/readiness`);
  if (status === 200) return [ok('Stores', 'D1 is migrated and answers, and so does R2.')];
  if (!Array.isArray(body.failing)) throw new CommandError(`${base}/healthz/readiness answers ${status}.`);
  return body.failing.map((store) => fault('Stores', `${store} does not answer.`, STORE_FIXES[store] ?? READ_THE_LOG));
}

async function access(instance: Instance): Promise<Finding[]> {
  const { key, publicUrl } = await instance.call<{ key: { name: string }; publicUrl: string }>('GET', '/session');
  const findings = [ok('API key', `It is accepted, as "${key.name}".`)];
  if (instance.keyLength < MIN_KEY_CHARACTERS) {
    const fix = 'Give the output of "openssl rand -hex 32" to: wrangler secret put WEIR_ADMIN_KEY';
    findings.push(
      warning('API key', `It has only ${counted(instance.keyLength, 'character')}, and may be guessed.`, fix),
    );
  }
  const told = URL.parse(publicUrl);
  if (
    told?.origin !== new URL(instance.url).origin &&
    !(told && isLoopback(told) && isLoopback(new URL(instance.url)))
  ) {
    const fix = 'If senders do not reach it there, correct WEIR_PUBLIC_URL.';
    findings.push(warning('Address', `It gives its address as ${publicUrl}.`, fix));
  }
  return findings;
}

/** A credential may have been deleted, or the encryption key changed, since a workflow was published. */
async function workflows(instance: Instance): Promise<Finding[]> {
  type Listed = { id: string; name: string; paused: boolean; activeVersionId: string };
  const published = await instance.list<Listed>('/workflows', { active: true, excludePinnedData: true });
  const show = progress();
  const findings: Finding[] = [];
  for (const [done, { id, name, paused, activeVersionId }] of published.entries()) {
    show(`Checked ${done} of ${published.length} workflows.`);
    const place = `Workflow "${name}"`;
    const problems = async (): Promise<Finding[]> => {
      const path = `/workflows/${id}/problems?versionId=${activeVersionId}`;
      const { data } = await instance.call<{ data: Problem[] }>('GET', path);
      return data.flatMap(({ severity, message }) =>
        severity === 'error' ? [fault(place, message, 'Mend that, and publish the workflow again.')] : [],
      );
    };
    findings.push(
      ...(await guarded(place, problems, 'If WEIR_ENCRYPTION_KEY was changed, put the earlier value back.')),
    );
    if (paused)
      findings.push(warning(place, 'It is paused, and holds its events.', `POST /api/v1/workflows/${id}/resume`));
  }
  return findings.length > 0 ? findings : [ok('Workflows', `${published.length} published, and none has an error.`)];
}
