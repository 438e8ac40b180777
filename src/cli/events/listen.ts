import { setTimeout as sleep } from 'node:timers/promises';
import { HIDDEN } from '../../lib/hidden.ts';
import type { InstanceOptions } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { isLoopback, parseUrl, request, Unreachable } from '../http.ts';
import { connect, findWorkflowId, type Instance, Refused } from '../instance.ts';
import { print, warn } from '../output.ts';
import { POLL_MS, retryUntilReachable, watch } from './watch.ts';

/** Headers that describe the original connection, and are not forwarded. */
const CONNECTION_HEADER =
  /^(host|connection|keep-alive|content-length|transfer-encoding|te|trailer|upgrade|expect|proxy-.*)$/;

interface ListenOptions extends InstanceOptions {
  workflow?: string;
  since?: string;
}

interface LoggedRequest {
  id: string;
  method: string;
  path: string;
  query: string;
  headers: Record<string, string>;
  bodyBytes: number | null;
}

/** Reads the request log through the API, so nothing has to reach this machine from outside. */
export async function listen(destination: string, options: ListenOptions): Promise<never> {
  const to = parseUrl(/^\d+$/.test(destination) ? `http://localhost:${destination}` : destination, 'The destination');
  const instance = connect(options);
  const own = new URL(instance.url);
  if (to.port === own.port && (to.hostname === own.hostname || (isLoopback(to) && isLoopback(own)))) {
    throw new CommandError('The destination is the instance itself, so each request would be forwarded without end.');
  }
  const workflowId = options.workflow && (await findWorkflowId(instance, options.workflow));
  const poll = await watch<{ id: string }>(
    { read: (since) => instance.each('/requests', { workflowId, outcome: 'accepted', since }), stateOf: () => 'seen' },
    options.since,
  );
  warn(`Forwarding the requests that ${instance.url} accepts to ${to.href}. Ctrl-C ends this.`);
  for (;;) {
    for (const { id } of await poll()) {
      try {
        const { logged, body } = await retryUntilReachable(() => download(instance, id));
        const status = await retryUntilReachable(() => forward(logged, body, to));
        const { method, path } = logged;
        print(options, { id, method, path, status }, () => [`${id}  ${method} ${path}  ${status}`]);
      } catch (error) {
        if (!(error instanceof Refused && error.status === 404)) throw error;
        warn(`${id} is not forwarded. ${error.message}`);
      }
    }
    await sleep(POLL_MS);
  }
}

async function download(instance: Instance, id: string): Promise<{ logged: LoggedRequest; body?: ArrayBuffer }> {
  const logged = await instance.call<LoggedRequest>('GET', `/requests/${id}`);
  if (!logged.bodyBytes || ['GET', 'HEAD'].includes(logged.method)) return { logged };
  const body = await (await instance.send('GET', `/requests/${id}/body`)).arrayBuffer().catch(() => {
    throw new Unreachable(`The body of ${id} broke off.`);
  });
  return { logged, body };
}

async function forward(logged: LoggedRequest, body: ArrayBuffer | undefined, to: URL): Promise<number> {
  const url = new URL(to);
  if (url.pathname === '/') url.pathname = logged.path;
  url.search = [url.search.slice(1), logged.query].filter(Boolean).join('&');
  const headers = Object.entries(logged.headers)
    .filter(([name, value]) => !CONNECTION_HEADER.test(name) && value !== HIDDEN)
    // A header is bytes, which the log shows as UTF-8.
    .map(([name, value]): [string, string] => [name, Buffer.from(value).toString('latin1')]);
  const response = await request(url, { method: logged.method, headers, body });
  await response.body?.cancel();
  return response.status;
}
