import { CREDENTIAL_TYPES } from '../../nodes/credential-types.ts';
import { getOwn, type JsonObject } from '../../workflow/json.ts';
import { ApiError, parseInput } from '../errors.ts';

/** The encrypted data must fit well within a D1 row. */
const MAX_CHARACTERS = 256 * 1024;

/** Throws 400 for data that its type does not allow. No message holds a value. */
export function checkCredentialData(type: string, data: JsonObject): void {
  if (JSON.stringify(data).length > MAX_CHARACTERS) {
    throw new ApiError(413, 'too_large', `A credential's data is limited to ${MAX_CHARACTERS / 1024} KiB.`);
  }
  const schema = getOwn(CREDENTIAL_TYPES, type);
  if (schema) parseInput(schema, data, 'data');
}
