import { NodeError } from '../../../workflow/errors.ts';
import type { SubNodeAccess } from '../../definition.ts';
import { loadAllSupplied, loadOneSupplied, type Model } from '../supplies.ts';

/** The node's model. With `needsFallback`, a second one takes over for the rest of the item once the first has failed. */
export async function loadModel(context: SubNodeAccess, needsFallback: boolean): Promise<Model> {
  if (!needsFallback) return loadOneSupplied(context, 'ai_languageModel');
  const [first, second] = await loadAllSupplied(context, 'ai_languageModel');
  if (!first || !second) {
    throw new NodeError('the node has no second model.', {
      field: 'needsFallback',
      description: 'Connect one, or turn this off.',
    });
  }
  let hasFailed = false;
  return {
    answersJson: first.answersJson,
    async ask(request) {
      if (hasFailed) return second.ask(request);
      return first.ask(request).catch((error: unknown) => {
        if (!(error instanceof NodeError)) throw error;
        hasFailed = true;
        return second.ask(request);
      });
    },
  };
}
