import { placeOf } from '../../expressions/wait-links.ts';
import type { Item } from '../../workflow/items.ts';
import type { BaseContext } from '../definition.ts';
import { awaitCall } from '../waiting/await-call.ts';
import { type FormCall, slotOf, withSuffix } from '../waiting/resume-call.ts';
import { resolveMarkup } from './markup.ts';

/** Gives the submitted page as an item, or nothing when the time is up. The form's description is still unresolved. */
export async function awaitForm(
  context: BaseContext<unknown>,
  { suffix, form }: FormCall,
  until: number | undefined,
): Promise<Item[] | undefined> {
  const { scope, node } = context;
  const call: FormCall = {
    suffix,
    form: { ...form, description: await resolveMarkup(context, form.description) },
    page: placeOf(scope, node.name),
  };
  return awaitCall(context, {
    reason: 'a form to be submitted',
    until,
    kind: 'form',
    slot: slotOf(node, call),
    details: { url: withSuffix(scope.execution.resumeFormUrl, suffix), ...call },
  });
}
