import type { CodeFault } from '../../sandbox/code-protocol.ts';
import { limitOf } from '../../sandbox/errors.ts';
import { NodeError } from '../../workflow/errors.ts';

const WHOLE_INPUT = /^(?!\s*(?:\/\/|\/?\*)).*?\$input\.(first|last|all|itemMatching)\(/;

export function errorOf({ name = '', message, description, lineNumber }: CodeFault, itemIndex?: number): NodeError {
  const limit = limitOf(name, message);
  const text = limit ? `The code ${limit.message}.` : message;
  return new NodeError(lineNumber ? `${text} [line ${lineNumber}]` : text, {
    description: limit?.description ?? description,
    lineNumber,
    itemIndex,
  });
}

/** n8n refuses these in code that runs for each item, and a workflow should not work here only to fail there. */
export function wholeInputFault(source: string): CodeFault | undefined {
  for (const [index, line] of source.split('\n').entries()) {
    const method = WHOLE_INPUT.exec(line)?.[1];
    if (!method) continue;
    return {
      message: `Code that runs for each item cannot use $input.${method}().`,
      description: 'Use $input.item, or run the code once for all items.',
      lineNumber: index + 1,
    };
  }
  return undefined;
}
