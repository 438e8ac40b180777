import { isExpression, splitTemplate } from '../../expressions/template.ts';
import { toText } from '../../sandbox/text.ts';
import type { BaseContext } from '../definition.ts';

/**
 * Resolves a `deferred` text that may hold HTML. The author's HTML is kept, and the results of expressions are escaped.
 */
export async function resolveMarkup(
  { resolve }: Pick<BaseContext<unknown>, 'resolve'>,
  saved: string,
): Promise<string> {
  if (!isExpression(saved)) return saved;
  let markup = '';
  for (const piece of splitTemplate(saved.slice(1))) {
    if (typeof piece === 'string') markup += piece;
    else {
      const value = await resolve(`={{${piece.code.replaceAll('}}', '\\}}')}}}`);
      markup += toText(value ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
    }
  }
  return markup;
}
