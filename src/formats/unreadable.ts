import { messageOf } from '../lib/errors.ts';
import { Interruption } from '../workflow/errors.ts';
import { FormatError } from './format-error.ts';

/** Turns a library's error into one that says which format failed. Weir's own errors pass unchanged. */
export function unreadable(format: string, error: unknown): Error {
  if (error instanceof FormatError || error instanceof Interruption) return error;
  return new FormatError(`The ${format} cannot be read: ${messageOf(error).replace(/\.$/, '')}.`);
}
