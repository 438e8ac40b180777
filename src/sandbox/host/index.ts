import { messageOf } from '../../lib/errors.ts';
import { byteFunctions } from './bytes.ts';
import { intlFunctions } from './intl.ts';
import { methodFunctions } from './methods.ts';
import type { HostFunctions } from './types.ts';
import { urlFunctions } from './urls.ts';

/** The host functions that every guest may call. Each is pure, or a source of randomness. */
export const BUILT_IN_FUNCTIONS: HostFunctions = {
  ...intlFunctions,
  ...methodFunctions,
  ...byteFunctions,
  ...urlFunctions,
  parseDate: (text: string) => Date.parse(text),
  power: (base: number, exponent: number) => base ** exponent,
  jsonFault(text: string) {
    try {
      JSON.parse(text);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  },
};
