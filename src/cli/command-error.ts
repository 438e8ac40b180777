/** A failure that the user can fix. It is printed as one line, without a stack. */
export class CommandError extends Error {}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Error && 'code' in error && error.code === code;
}
