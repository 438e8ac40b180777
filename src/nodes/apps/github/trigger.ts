import { asObject } from '../../../workflow/json.ts';
import { flag, options } from '../../fields.ts';
import { createCaller } from '../executor/index.ts';
import { defineHookTrigger, deleteAt } from '../hooks/trigger.ts';
import { names } from '../values.ts';
import { githubApi, inRepository, repositoryPath } from './api.ts';

export const githubTrigger = defineHookTrigger({
  type: 'n8n-nodes-base.githubTrigger',
  versions: [1],
  summary: 'Starts on an event in a GitHub repository.',
  api: githubApi,
  parameters: {
    ...inRepository,
    events: names().default([]).describe('Such as push or issues, or * for all.'),
    options: options({ insecureSSL: flag().default(false) }),
  },
  hook: {
    scheme: 'github',
    async register(context) {
      const { url, secret, parameters } = context;
      const { call, list } = await createCaller(githubApi, context);
      // GitHub's names are case-insensitive, so the path is lower-cased to give each hook exactly one id.
      const path = `${repositoryPath(parameters)}/hooks`.toLowerCase();
      // GitHub refuses a second hook with the same URL.
      const existing = (await list({ path }, { at: '' })).find(({ config }) => asObject(config).url === url);
      const config = { url, secret, content_type: 'json', insecure_ssl: parameters.options.insecureSSL ? '1' : '0' };
      const json = { config, events: parameters.events, active: true };
      const { id } = await call(
        existing
          ? { method: 'PATCH', path: `${path}/${existing.id}`, json }
          : { method: 'POST', path, json: { name: 'web', ...json } },
      );
      return { id: `${path}/${id}` };
    },
    remove: deleteAt(githubApi, (id) => id),
    select: ({ body, headers, query }) => (headers['x-github-event'] === 'ping' ? [] : [{ body, headers, query }]),
  },
});
