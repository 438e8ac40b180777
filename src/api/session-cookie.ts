// A session is the sealed digest of the key that opened it. It is checked as that key is, and so ends with the key.
import { parse, serialize } from 'hono/utils/cookie';
import type { Env } from '../env.ts';
import { seal, unseal } from '../store/encryption.ts';
import { endSession, hasSessionEnded } from '../store/sessions.ts';
import { ApiError } from './errors.ts';

const OWNER = 'console session';
const LIFETIME_SECONDS = 7 * 86_400;

interface Session {
  v: 1;
  /** Cookies of earlier releases have none. */
  id?: string;
  keyDigest: string;
  expiresAt: number;
}

export async function createSessionCookie(request: Request, env: Env, keyDigest: string): Promise<string> {
  const session: Session = {
    v: 1,
    id: crypto.randomUUID(),
    keyDigest,
    expiresAt: Date.now() + LIFETIME_SECONDS * 1000,
  };
  return cookieOf(request, await seal(env, OWNER, session), LIFETIME_SECONDS);
}

/** Ends the request's session, and with it every copy of its cookie. */
export async function revokeSessionCookie(request: Request, env: Env): Promise<string> {
  const session = await readSession(request, env);
  if (session) await endSession(env, idOf(session), session.expiresAt);
  return cookieOf(request, '', 0);
}

export async function readSessionKeyDigest(request: Request, env: Env): Promise<string | undefined> {
  if (!sealedIn(request)) return undefined;
  if (!isFromOwnOrigin(request)) {
    throw new ApiError(403, 'cross_site', "A session works only from the console's own pages. Send an API key.");
  }
  const session = await readSession(request, env);
  if (session && !(await hasSessionEnded(env, idOf(session)))) return session.keyDigest;
  throw new ApiError(401, 'unauthorized', 'The session has ended. Sign in again.');
}

async function readSession(request: Request, env: Env): Promise<Session | undefined> {
  const sealed = sealedIn(request);
  const session = sealed ? await unseal<Session>(env, OWNER, sealed).catch(() => undefined) : undefined;
  return session?.v === 1 && session.expiresAt > Date.now() ? session : undefined;
}

function sealedIn(request: Request): string | undefined {
  const name = nameOf(request);
  return parse(request.headers.get('cookie') ?? '', name)[name];
}

function idOf({ id, expiresAt }: Session): string {
  return id ?? String(expiresAt);
}

/** SameSite alone would let in a page on another port or on a sibling domain. */
function isFromOwnOrigin({ method, headers, url }: Request): boolean {
  const onlyReads = method === 'GET' || method === 'HEAD';
  const site = headers.get('sec-fetch-site');
  if (site) return site === 'same-origin' || (site === 'none' && onlyReads);
  const origin = headers.get('origin');
  return origin ? URL.parse(origin)?.host === new URL(url).host : onlyReads;
}

function cookieOf(request: Request, value: string, maxAge: number): string {
  // The path keeps the cookie out of webhooks' headers, and so out of the history.
  const secure = request.url.startsWith('https:');
  return serialize(nameOf(request), value, { path: '/api/v1', httpOnly: true, sameSite: 'Strict', secure, maxAge });
}

/** Cookies are shared across ports, so the name has the port: two local instances must not sign each other out. */
function nameOf({ url }: Request): string {
  return `weir_session${new URL(url).port}`;
}
