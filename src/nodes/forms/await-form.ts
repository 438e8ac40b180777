import { placeOf } from '../../expressions/wait-links.ts';
import type { Item } from '../../workflow/items.ts';
import type { BaseContext } from '../definition.ts';
import { awaitCallback } from '../waiting/await-callback.ts';
import { type FormCall, slotOf, withSuffix } from '../waiting/resume-call.ts';
import { resolveMarkup } from './markup.ts';

/** Gives the submitted page as an item, or undefined on a timeout. The form's description arrives unresolved. */
export async function awaitForm(
  context: BaseContext<unknown>,
  { suffix, form }: FormCall,
  until: number | undefined,
): Promise<Item[] | undefined> {
  const { scope, node } = context;
  const details: FormCall = {
    suffix,
    form: { ...form, description: await resolveMarkup(context, form.description) },
    page: placeOf(scope, node.name),
  };
  return awaitCallback(context, {
    reason: 'a form to be submitted',
    until,
    kind: 'form',
    slot: slotOf(node, details),
    details: { url: withSuffix(scope.execution.resumeFormUrl, suffix), ...details },
  });
}
