import { randomBytes } from 'node:crypto';
import { policyOf } from '../egress/guard.ts';
import type { OAuth2Settings } from '../nodes/http/credentials.ts';
import { BackedUpDurableObject } from '../store/backup/backed-up-durable-object.ts';
import { reseal, type Sealed, seal, unseal } from '../store/encryption.ts';
import { KeepAlive } from '../store/keep-alive.ts';
import { NodeError } from '../workflow/errors.ts';
import * as grants from './grants.ts';
import type { Tokens } from './token-request.ts';

// Loaded on first use, so that the Worker starts without its schemas.
const requestTokens: typeof import('./token-request.ts').requestTokens = async (...args) =>
  (await import('./token-request.ts')).requestTokens(...args);

/** An error loses its class over RPC, so a fault of the credential is returned as a value. */
export type Result<T> = { value: T } | { fault: { message: string; description?: string } };

export interface Connection {
  connected: boolean;
  canRenew: boolean;
  expiresAt: string | null;
}

const PENDING_MS = 10 * 60_000;

/** Omits the Durable Object's id, which differs in the instance that a backup is restored into. */
const OWNER = 'OAuth2 token';

/**
 * One for each OAuth2 credential, and the only place where its tokens are renewed. It stores what a provider issues
 * before anyone uses it, and finishes a refresh even if every execution that asked for it has ended.
 */
export class TokenKeeper extends BackedUpDurableObject {
  readonly #kv = this.ctx.storage.kv;
  readonly #keepAlive = new KeepAlive(this.ctx);
  #inFlight: { fingerprint: string; result: Promise<Result<string>> } | undefined;

  /** `rejected` is a token that a server has refused. It causes a refresh only if it is still the current one. */
  async accessToken(settings: OAuth2Settings, rejected?: string): Promise<Result<string>> {
    while (this.#inFlight) {
      const { fingerprint, result } = this.#inFlight;
      const shared = await result;
      if (fingerprint === grants.fingerprintOf(settings) && ('fault' in shared || shared.value !== rejected)) {
        return shared;
      }
    }
    return this.#runExclusively(settings, () => this.#loadOrRenew(settings, rejected));
  }

  /** Gives the URL at which a user grants access. */
  async begin(settings: OAuth2Settings, redirectUri: string): Promise<string> {
    for (const [key, { expiresAt }] of [...this.#kv.list<StoredPending>({ prefix: 'pending:' })]) {
      if (expiresAt < Date.now()) this.#kv.delete(key);
    }
    const [nonce, verifier] = [randomText(), randomText()];
    const pending = { settings, redirectUri, verifier };
    const sealed = await seal(this.env, OWNER, pending);
    this.#kv.put<StoredPending>(`pending:${nonce}`, { sealed, expiresAt: Date.now() + PENDING_MS });
    return grants.authorizationUrl(pending, `${this.ctx.id}.${nonce}`);
  }

  /** Trades the code for tokens. Gives undefined unless the nonce is known, unused and in time. */
  async complete(nonce: string, code: string): Promise<Result<null> | undefined> {
    const stored = this.#kv.get<StoredPending>(`pending:${nonce}`);
    if (!stored) return undefined;
    this.#kv.delete(`pending:${nonce}`);
    if (stored.expiresAt < Date.now()) return undefined;
    const pending = await unseal<grants.Pending>(this.env, OWNER, stored.sealed);
    const { settings } = pending;
    // A refresh of the old grant that ended later would overwrite the new one.
    while (this.#inFlight) await this.#inFlight.result;
    const result = await this.#runExclusively(settings, async () =>
      this.#store(settings, await requestTokens(settings, grants.codeGrant(pending, code), policyOf(this.env))),
    );
    return 'fault' in result ? result : { value: null };
  }

  async connection(settings: OAuth2Settings): Promise<Connection> {
    const tokens = await this.#read(settings);
    return {
      connected: Boolean(tokens.accessToken ?? tokens.refreshToken),
      canRenew: grants.renewalGrant(settings, tokens) !== undefined,
      expiresAt: tokens.expiresAt ? new Date(tokens.expiresAt).toISOString() : null,
    };
  }

  /** Re-encrypts the tokens with the current key, and returns how many needed it. A pending grant simply expires. */
  async reseal(): Promise<Result<number>> {
    let resealed = 0;
    for (const [key, sealed] of [...this.#kv.list<Sealed>({ prefix: 'tokens:' })]) {
      const next = await reseal(this.env, OWNER, sealed).catch((error: unknown) => error);
      if (next instanceof Error) return asFault(next);
      // A refresh may have stored newer tokens meanwhile.
      if (next === undefined || this.#kv.get(key) !== sealed) continue;
      this.#kv.put(key, next);
      resealed++;
    }
    return { value: resealed };
  }

  async forget(): Promise<void> {
    while (this.#inFlight) await this.#inFlight.result;
    await this.ctx.storage.deleteAll();
  }

  /** The heartbeat of `KeepAlive`, which has only to arrive. */
  override alarm(): void {}

  #runExclusively(settings: OAuth2Settings, work: () => Promise<string>): Promise<Result<string>> {
    const result = work()
      .then((value) => ({ value }), asFault)
      .finally(() => {
        this.#inFlight = undefined;
      });
    this.#inFlight = { fingerprint: grants.fingerprintOf(settings), result };
    this.#keepAlive.until(result.catch(() => undefined));
    return result;
  }

  async #loadOrRenew(settings: OAuth2Settings, rejected: string | undefined): Promise<string> {
    const tokens = await this.#read(settings);
    const grant = grants.renewalGrant(settings, tokens);
    const usable = tokens.accessToken === rejected ? undefined : tokens.accessToken;
    if (usable && (!grant || grants.isFresh(tokens, Date.now()))) return usable;
    if (!grant) {
      const cause = tokens.accessToken ? 'was refused, and has no refresh token' : 'is not connected';
      throw new NodeError(`The OAuth2 credential ${cause}.`, {
        description: 'Connect it: POST /api/v1/credentials/<id>/oauth2/authorize, and open the URL in the answer.',
      });
    }
    try {
      const issued = await requestTokens(settings, grant, policyOf(this.env), tokens);
      return await this.#store(settings, { ...issued, refreshToken: issued.refreshToken ?? tokens.refreshToken });
    } catch (error) {
      // Renewal begins early, so a provider's brief outage need not fail the call.
      if (usable && Date.now() < (tokens.expiresAt ?? 0)) return usable;
      throw error;
    }
  }

  async #store(settings: OAuth2Settings, tokens: Tokens): Promise<string> {
    this.#kv.put(keyOf(settings), await seal(this.env, OWNER, tokens));
    if (!tokens.accessToken) throw new NodeError("The provider's answer holds no access token.");
    return tokens.accessToken;
  }

  async #read(settings: OAuth2Settings): Promise<Tokens> {
    const sealed = this.#kv.get<Sealed>(keyOf(settings));
    return sealed ? unseal(this.env, OWNER, sealed) : grants.importedTokens(settings);
  }
}

interface StoredPending {
  sealed: Sealed;
  expiresAt: number;
}

function keyOf(settings: OAuth2Settings): string {
  return `tokens:v1:${grants.fingerprintOf(settings)}`;
}

function randomText(): string {
  return randomBytes(32).toString('base64url');
}

function asFault(error: unknown): Result<never> {
  if (!(error instanceof NodeError)) throw error;
  return { fault: { message: error.message, description: error.details.description } };
}
