import { messageOf } from '../../lib/errors.ts';
import { signatureSettings } from '../../nodes/webhook/credentials.ts';
import { schemeOf, senderNames } from '../../signatures/registry.ts';
import type { Scheme, SignatureSettings } from '../../signatures/scheme.ts';
import { signRequest, type Unsigned } from '../../signatures/sign.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { setPath } from '../../workflow/paths.ts';
import type { JsonOption } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { readBytes } from '../files.ts';
import { baseOf, parseUrl, readText, request } from '../http.ts';
import { fail, print } from '../output.ts';
import { plainJsonIn } from '../plain-json.ts';
import { loadExtensions } from '../project/extensions.ts';

interface SendOptions extends JsonOption {
  url: string;
  scheme?: string;
  secret?: string;
  setting?: string[];
  body?: string;
  header?: string[];
  method: string;
  id?: string;
}

export async function send(webhook: string, options: SendOptions): Promise<void> {
  const path = webhook.startsWith('/') ? webhook : `/webhook/${webhook}`;
  const url = parseUrl(
    /^https?:/i.test(webhook) ? webhook : baseOf(parseUrl(options.url, '--url')) + path,
    'The webhook',
  );
  const settings = await loadSettings(options);
  // Some senders' ids are numbers, and digits suit the others too.
  const { id = String(Date.now() * 1000 + Math.floor(Math.random() * 1000)) } = options;
  const method = options.method.toUpperCase();
  const hasBody = method !== 'GET' && method !== 'HEAD';
  if (!hasBody && options.body !== undefined) throw new CommandError(`A ${method} request cannot have --body.`);
  const given = options.body?.startsWith('@') ? await readBytes(options.body.slice(1)) : options.body;
  const headers = headersOf(options.header ?? [], hasBody);
  if (!settings && options.id) headers.set('idempotency-key', id);
  const ready = prepare({ url: url.href, method, headers, id, now: Date.now() }, hasBody ? given : '', settings);

  const sent = hasBody ? Buffer.from(ready.body) : undefined;
  const response = await request(ready.url, { method, headers: ready.headers, body: sent });
  const text = await readText(response);
  const { status } = response;
  const executionId = response.headers.get('weir-execution-id');
  const duplicate = response.headers.has('weir-duplicate');
  print(options, { status, executionId, duplicate, body: plainJsonIn(text) ?? text }, () => [
    `${status}${duplicate ? ', a duplicate of' : ''}${executionId ? ` execution ${executionId}` : ''}`,
    ...text.split(/\r?\n/),
  ]);
  if (!response.ok) fail(`The webhook answered ${status}.`);
}

async function loadSettings({ scheme, secret, setting = [] }: SendOptions): Promise<SignatureSettings | undefined> {
  if (scheme === undefined) {
    if (secret === undefined && setting.length === 0) return undefined;
    throw new CommandError('Name the sender to sign as with --scheme, such as --scheme github.');
  }
  if (!secret) throw new CommandError('Set WEIR_SIGNING_SECRET, or give --secret.');
  await loadExtensions();
  const known = senderNames();
  if (!known.includes(scheme))
    throw new CommandError(`There is no scheme "${scheme}". Use one of: ${known.join(', ')}.`);
  const key = secret.startsWith('@') ? String(await readBytes(secret.slice(1))).trim() : secret;
  const further = Object.fromEntries(setting.map((pair) => split(pair, '=', '--setting')));
  const { data, error } = signatureSettings.safeParse({ ...further, scheme, secret: key });
  if (data) return data;
  throw new CommandError(error.issues.map(({ path, message }) => [...path, message].join(': ')).join('\n'));
}

function prepare(
  head: Omit<Unsigned, 'body'>,
  body: Unsigned['body'] | undefined,
  settings: SignatureSettings | undefined,
): Pick<Unsigned, 'url' | 'headers' | 'body'> {
  if (!settings) return { ...head, body: body ?? JSON.stringify(sampleEvent(head.id)) };
  try {
    return signRequest(settings, { ...head, body: body ?? JSON.stringify(sampleEvent(head.id, schemeOf(settings))) });
  } catch (error) {
    throw new CommandError(`The event cannot be signed as "${settings.scheme}": ${messageOf(error)}`);
  }
}

/** The sample has the fields in which the sender puts its event's id and its signature. */
function sampleEvent(id: string, { deliveryId, signature }: Partial<Scheme> = {}): JsonObject {
  const [list, inElement] = signature?.path?.split('.*.') ?? [];
  const event: JsonObject = { id, type: 'weir.test' };
  const listed = list && inElement ? setPath(event, list, [{ id }]) : event;
  return deliveryId?.path && !deliveryId.path.includes('*') ? setPath(listed, deliveryId.path, id) : listed;
}

function headersOf(lines: string[], hasBody: boolean): Headers {
  const headers = new Headers(hasBody ? { 'content-type': 'application/json' } : {});
  for (const [name, value] of lines.map((line) => split(line, ':', '--header'))) {
    try {
      headers.set(name, value);
    } catch {
      throw new CommandError(`The header "${name}" holds a character that a header cannot.`);
    }
  }
  return headers;
}

function split(pair: string, separator: string, option: string): [string, string] {
  const at = pair.indexOf(separator);
  if (at < 1) throw new CommandError(`${option} takes a name, "${separator}" and a value.`);
  return [pair.slice(0, at).trim(), pair.slice(at + 1)];
}
