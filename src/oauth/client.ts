import type { Env } from '../env.ts';
import { dataOf } from '../nodes/credential-data.ts';
import { oAuth2Schema } from '../nodes/http/credentials.ts';
import type { Credential } from '../nodes/services.ts';
import { type CallOptions, callDurableObject } from '../store/durable-objects.ts';
import { NodeError } from '../workflow/errors.ts';
import { oAuth2SchemaOf } from './settings.ts';
import type { Result, TokenKeeper } from './token-keeper.ts';

const name = 'The keeper of OAuth2 tokens';
/** A provider has two minutes to issue a token, and a call may first wait for the request of another. */
const ASKS_PROVIDER: CallOptions = { waitMs: 300_000 };

export function callKeeper<T>(
  env: Env,
  credentialId: string,
  call: (keeper: TokenKeeper) => T,
  options?: CallOptions,
): Promise<Awaited<T>> {
  return callDurableObject(() => env.TOKENS.getByName(credentialId), call, { name, ...options });
}

export async function accessToken(env: Env, credential: Credential, rejected?: string): Promise<string> {
  const settings = dataOf(credential, oAuth2SchemaOf(credential.type) ?? oAuth2Schema);
  const result = await callKeeper(
    env,
    credential.id,
    (keeper) => keeper.accessToken(settings, rejected),
    ASKS_PROVIDER,
  );
  if ('fault' in result) throw new NodeError(result.fault.message, { description: result.fault.description });
  return result.value;
}

/** Gives undefined for a state that Weir did not issue, or that is used or too old. */
export async function completeAuthorization(env: Env, state: string, code: string): Promise<Result<null> | undefined> {
  const [keeperId = '', nonce = ''] = state.split('.');
  let id: DurableObjectId;
  try {
    // An id that this namespace did not make is refused here, so a stranger cannot create Durable Objects.
    id = env.TOKENS.idFromString(keeperId);
  } catch {
    return undefined;
  }
  return callDurableObject(
    () => env.TOKENS.get(id),
    (keeper: TokenKeeper) => keeper.complete(nonce, code),
    { name, ...ASKS_PROVIDER },
  );
}
