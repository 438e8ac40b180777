import { expect, onTestFinished, test } from 'vitest';
import { checkWorkflow } from '../../../src/engine/checking/check.ts';
import { catalog } from '../../../src/nodes/catalog.ts';
import { filesInMemory, manual, node, runNode, workflow } from '../../support/engine.ts';
import { type Answer, listen, type Received } from '../../support/server.ts';

/** What the vendor must receive, and what it answers. `query`, `json`, `form` and `text` are compared whole. */
export interface Exchange {
  /** The method and the path, which is compared decoded: `GET /files/a b`. */
  to: string;
  /** Absent means that there is none. A name that is repeated has a list. */
  query?: object;
  json?: unknown;
  form?: object;
  text?: unknown;
  headers?: object;
  check?(request: Received): unknown;
  /** The JSON of a 200. */
  reply?: unknown;
  /** Any other answer. */
  answer?: Answer | ((url: string) => Answer);
}

export interface AppUnderTest {
  /** It may leave out `n8n-nodes-base.`. */
  type: string;
  version: number;
  /** The credential's type and data. The data must send every call to `url`. */
  credential(url: string): [type: string, data: object];
  /** What every request must carry. An OAuth2 credential's token is `token`. */
  headers?: object;
  /** Parameters that all cases share. */
  parameters?: object;
}

export interface Case extends Partial<AppUnderTest> {
  input?: object[];
  /** Files of each input item, by binary field. */
  files?: Record<string, { content: string | Uint8Array; fileName?: string; mimeType?: string }>;
  /** Node settings, such as `onError`. */
  settings?: object;
  calls: Exchange[];
  /** The `json` of each item. */
  output?: unknown[];
  /** The files of the first item, each with its `content` as text. */
  binary?: Record<string, object>;
  error?: string | RegExp;
  check?(result: Awaited<ReturnType<typeof runNode>>): unknown;
}

/** Tests a table of cases, by title. Each must also pass the checks of publishing. */
export function testApp(app: AppUnderTest, cases: Record<string, Case>) {
  for (const [title, given] of Object.entries(cases)) {
    const { type, version } = { ...app, ...given };
    if (given.calls.length > 0 && !given.error)
      requested.push({ type, version, parameters: { ...app.parameters, ...given.parameters } });
    test(title, () => runCase(app, given));
  }
}

/** The nodes of this file's cases that check a request and succeed. */
const requested: { type: string; version: number; parameters: object }[] = [];

/** Fails for an operation that no case of this file has. `version` chooses among the definitions of a type. */
export function testEveryOperationHasACase(type: string, version: number) {
  test(`every operation of ${type} ${version} has a case that checks its request`, async () => {
    const { parameters: schema, versions, upgrade } = await catalog.find(`n8n-nodes-base.${type}`, version);
    const nameOf = (choice) => choice.value ?? choice.unwrap().value;
    const all = schema.options
      .flatMap(({ options }) => options)
      .map(({ shape }) => `${nameOf(shape.resource)}.${nameOf(shape.operation)}`);
    const tested = requested
      .filter((saved) => saved.type === type && versions.includes(saved.version))
      .map(upgrade)
      .map(({ resource, operation }) => `${resource}.${operation}`);
    expect(new Set(tested)).toEqual(new Set(all));
  });
}

/** The errors that publishing finds in a node with these parameters. */
export async function findRefusals({ type, version }: Pick<AppUnderTest, 'type' | 'version'>, parameters: object) {
  const problems = await checkWorkflow(workflow([manual(), node('App', type, version, parameters)]), catalog);
  return problems.filter(({ severity }) => severity === 'error').map(({ message }) => message);
}

/** A server that gives these answers in order. `verify` compares what it received with what was expected. */
export async function vendor(calls: Exchange[], headers: object = {}) {
  const server = await listen(() => {
    const call = calls[server.received.length - 1];
    if (!call) return { status: 500, body: 'The test expects no further call.' };
    return (typeof call.answer === 'function' ? call.answer(server.url) : call.answer) ?? { json: call.reply ?? {} };
  });
  onTestFinished(server.close);
  async function verify() {
    const lines = server.received.map(({ method, url }) => `${method} ${decodeURIComponent(url.pathname)}`);
    expect(lines).toEqual(calls.map(({ to }) => to));
    for (const [index, call] of calls.entries()) {
      const request = server.received[index];
      expect(fieldsOf(request.url.searchParams), call.to).toEqual(call.query ?? {});
      expect(request.headers, call.to).toMatchObject({ ...headers, ...call.headers });
      if ('json' in call) expect(JSON.parse(request.text), call.to).toEqual(call.json);
      else if (call.form) expect(fieldsOf(new URLSearchParams(request.text)), call.to).toEqual(call.form);
      else if (!call.check) expect(request.text, call.to).toEqual(call.text ?? '');
      await call.check?.(request);
    }
  }
  return { ...server, verify };
}

async function runCase(app: AppUnderTest, given: Case) {
  const { type, version, credential, headers, calls, input = [{}], settings } = { ...app, ...given };
  const parameters = { ...app.parameters, ...given.parameters };
  expect(await findRefusals({ type, version }, parameters)).toEqual([]);
  const server = await vendor(calls, headers);
  const [credentialType, data] = credential(server.url);
  const files = filesInMemory();
  const binary = given.files && {};
  for (const [field, { content, ...about }] of Object.entries(given.files ?? {})) {
    binary[field] = await files.write(Buffer.from(content), about);
  }
  const credentials = { [credentialType]: { id: '1', name: 'Test' } };
  const result = await runNode(node('App', type, version, parameters, { credentials, ...settings }), [], {
    items: input.map((json) => ({ json, ...(binary && { binary }) })),
    credentials: { [credentialType]: data },
    services: { files, accessToken: async () => 'token' },
    restore: true,
  });
  if (given.error) expect(result.error?.message).toMatch(given.error);
  else expect(result.error).toBeUndefined();
  await server.verify();
  if (!given.error) expect(result.output).toEqual(given.output);
  for (const [field, expected] of Object.entries(given.binary ?? {})) {
    const file = result.items('App')[0].binary[field];
    expect({ ...file, content: Buffer.from(await files.read(file)).toString() }).toMatchObject(expected);
  }
  await given.check?.(result);
}

function fieldsOf(fields: URLSearchParams) {
  const valuesOf = (name: string) => (fields.getAll(name).length > 1 ? fields.getAll(name) : fields.get(name));
  return Object.fromEntries([...fields.keys()].map((name) => [name, valuesOf(name)]));
}
