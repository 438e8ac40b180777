import { waitIdOf } from '../../expressions/wait-links.ts';
import type { Item } from '../../workflow/items.ts';
import type { BaseContext } from '../definition.ts';
import { awaitCallback } from '../waiting/await-callback.ts';
import { type FormCallbackDetails, slotOf, withSuffix } from '../waiting/callback-details.ts';
import { resolveMarkup } from './markup.ts';

/** Gives the submitted page as an item, or undefined on a timeout. The form's description arrives unresolved. */
export async function awaitForm(
  context: BaseContext<unknown>,
  { suffix, form }: FormCallbackDetails,
  until: number | undefined,
): Promise<Item[] | undefined> {
  const { scope, node } = context;
  const details: FormCallbackDetails = {
    suffix,
    form: { ...form, description: await resolveMarkup(context, form.description) },
    page: waitIdOf(scope, node.name),
  };
  return awaitCallback(context, {
    reason: 'a form to be submitted',
    until,
    kind: 'form',
    slot: slotOf(node, details),
    details: { url: withSuffix(scope.execution.resumeFormUrl, suffix), ...details },
  });
}
