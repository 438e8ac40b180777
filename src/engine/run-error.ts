import { messageOf } from '../lib/errors.ts';
import { LIMITS } from '../limits.ts';
import { NodeError } from '../workflow/errors.ts';
import type { ExecutionError } from '../workflow/execution.ts';
import { toPlainJson } from './plain-json.ts';
import type { RunError } from './state.ts';

/** A parameter error gets its location in the message. Any other error keeps its own message. */
export function toRunError(error: unknown, node: string, itemIndex?: number): RunError {
  const details = error instanceof NodeError ? error.details : {};
  const item = details.itemIndex ?? itemIndex;
  const location = `Node "${node}", field "${details.field}"${item === undefined ? '' : `, item ${item}`}`;
  const message = details.field === undefined ? messageOf(error) : `${location}: ${messageOf(error)}`;
  return toPlainJson({ ...details, message, node, itemIndex: item }) as RunError;
}

/** Cut to fit a row, since a message may quote a whole body. The node's run keeps all of it. */
export function toExecutionError({ message, description, node }: RunError): ExecutionError {
  const cut = (text?: string): string | undefined => text?.slice(0, LIMITS.noteCharacters).toWellFormed();
  return toPlainJson({ message: cut(message), description: cut(description), node }) as ExecutionError;
}

/** A failure that was already converted to a `RunError`, perhaps before a wait. */
export class DescribedFailure extends Error {
  readonly described: RunError;

  constructor(described: RunError) {
    super(described.message);
    this.described = described;
  }
}
