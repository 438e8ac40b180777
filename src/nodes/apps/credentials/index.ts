import { GOOGLE_CREDENTIALS } from './google.ts';
import type { AppCredential } from './kinds.ts';
import { REQUEST_ONLY_CREDENTIALS } from './request-only.ts';
import { SERVICE_CREDENTIALS } from './services.ts';

/** The API checks these types when they are saved, and HTTP Request accepts them as predefined ones. */
export const APP_CREDENTIALS: Record<string, AppCredential> = {
  ...REQUEST_ONLY_CREDENTIALS,
  ...GOOGLE_CREDENTIALS,
  ...SERVICE_CREDENTIALS,
};

export function ofEachAppCredential<K extends keyof AppCredential>(part: K): Record<string, AppCredential[K]> {
  return Object.fromEntries(Object.entries(APP_CREDENTIALS).map(([type, credential]) => [type, credential[part]]));
}
