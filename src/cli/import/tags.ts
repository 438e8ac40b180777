import { isObject } from '../../workflow/json.ts';
import type { Instance } from '../instance.ts';
import type { StoredWorkflow } from './origins.ts';

type Tag = StoredWorkflow['tags'][number];

/** Gives a function that adds an export's tags to a workflow, and says whether it lacked any. */
export function createTagger(instance: Instance): (workflow: StoredWorkflow, tags: unknown) => Promise<boolean> {
  let known: Tag[] | undefined;
  return async (workflow, exported) => {
    const names = (Array.isArray(exported) ? exported : []).map((tag: unknown) => (isObject(tag) ? tag.name : tag));
    const lacking = [...new Set(names)].filter(
      (name) => typeof name === 'string' && name.trim() && !workflow.tags.some((tag) => tag.name === name),
    );
    if (lacking.length === 0) return false;
    known ??= await instance.list<Tag>('/tags');
    for (const name of lacking) {
      if (!known.some((tag) => tag.name === name)) known.push(await instance.call('POST', '/tags', { name }));
    }
    const tags = [...workflow.tags, ...known.filter(({ name }) => lacking.includes(name))].map(({ id }) => ({ id }));
    await instance.call('PUT', `/workflows/${workflow.id}/tags`, tags);
    return true;
  };
}
