import { withoutApiRoot } from '../client/transport.ts';
import { messageOf } from '../lib/errors.ts';
import { CommandError } from './command-error.ts';

/** There was no response, or one that says to retry later. */
export class Unreachable extends CommandError {}

export function parseUrl(text: string, what: string): URL {
  const url = URL.parse(text.trim());
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new CommandError(`${what} must be a URL that begins with https:// or http://, without a user or password.`);
  }
  return url;
}

export function isLoopback({ hostname }: URL): boolean {
  return ['127.0.0.1', 'localhost', '[::1]'].includes(hostname);
}

/** `fetch` that names the cause of a failure. It follows no redirect, which would take a key to another host. */
export async function request(url: string | URL, init: RequestInit = {}): Promise<Response> {
  try {
    return await fetch(url, { ...init, redirect: 'manual' });
  } catch (error) {
    throw noAnswer(new URL(url), error);
  }
}

export function noAnswer({ origin }: URL, error: unknown): Unreachable {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  const reason = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
  return new Unreachable(`${origin} does not answer (${reason}). Check the URL, and that it runs.`);
}

export async function readText(response: Response): Promise<string> {
  try {
    return await response.text();
  } catch (error) {
    throw new Unreachable(`The answer of ${new URL(response.url).origin} broke off (${messageOf(error)}).`);
  }
}

/** An instance's address, whether or not it was given with `/api/v1`. */
export function baseOf({ origin, pathname }: URL): string {
  return origin + withoutApiRoot(pathname);
}
