import type { Problem } from './definition.ts';

export function isError({ severity }: Problem): boolean {
  return severity === 'error';
}

export function describeProblem({ node, field, message }: Problem): string {
  if (node === undefined || message.startsWith(`Node "${node}"`)) return message;
  return `Node "${node}"${field ? `, field "${field}"` : ''}: ${message}`;
}
