import type { JsonPath } from '../../data/tree-rows.ts';

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);
}

/** A JavaScript string literal that is safe in an expression, which would end at `}}`. */
export function literalOf(text: string, mark: "'" | '"' = "'"): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  const inner = mark === '"' ? escaped : escaped.replaceAll('\\"', '"').replaceAll("'", "\\'");
  return mark + inner.replaceAll('}}', '}\\u007d') + mark;
}

export function memberOf(key: string | number): string {
  if (typeof key === 'number') return `[${key}]`;
  return isIdentifier(key) ? `.${key}` : `[${literalOf(key)}]`;
}

/** The code that reads a field of the input item, or of the item that it came from in an earlier node. */
export function referenceTo(path: JsonPath, node?: string): string {
  return (node === undefined ? '$json' : `$(${literalOf(node)}).item.json`) + path.map(memberOf).join('');
}

/** Whether the end of this text is between `{{` and `}}`. */
export function endsInSlot(text: string): boolean {
  return text.lastIndexOf('{{') > text.lastIndexOf('}}');
}
