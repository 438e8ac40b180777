import { NodeError } from '../../../workflow/errors.ts';
import { asObject } from '../../../workflow/json.ts';
import { text } from '../../fields.ts';
import { type Api, createCaller, path } from '../executor/index.ts';
import { asObjects } from '../values.ts';
import { defineHookTrigger, deleteAt } from './trigger.ts';

/** Shopify serves a request for a retired version with its oldest supported version. */
const API_VERSION = '2026-07';

const api: Api = {
  name: 'Shopify',
  credentials: { apiKey: 'shopifyApi', accessToken: 'shopifyAccessTokenApi' },
  baseUrl({ baseUrl, shopSubdomain }) {
    const shop = /^(?:https:\/\/)?([\w-]+)(?:\.myshopify\.com\/?)?$/.exec(String(shopSubdomain).trim())?.[1];
    if (!shop) throw new NodeError('The credential\'s "shopSubdomain" must be the part before .myshopify.com.');
    return String(baseUrl || `https://${shop}.myshopify.com/admin/api/${API_VERSION}`);
  },
  fault: ({ errors }) =>
    errors ? { message: typeof errors === 'string' ? errors : JSON.stringify(errors) } : undefined,
};

export const shopifyTrigger = defineHookTrigger({
  type: 'n8n-nodes-base.shopifyTrigger',
  versions: [1],
  summary: 'Starts on an event in a Shopify shop.',
  api,
  parameters: { topic: text().describe('Such as orders/create.') },
  hook: {
    scheme: 'shopify',
    secretField: (parameters) =>
      'authentication' in parameters && parameters.authentication === 'accessToken' ? 'appSecretKey' : 'sharedSecret',
    async register(context) {
      const { call } = await createCaller(api, context);
      const hook = { topic: context.parameters.topic, address: context.url };
      // Shopify refuses a second subscription of one address to one topic.
      const [existing] = asObjects((await call({ path: '/webhooks.json', query: hook })).webhooks);
      const json = { webhook: { ...hook, format: 'json' } };
      return {
        id: String((existing ?? asObject((await call({ method: 'POST', path: '/webhooks.json', json })).webhook)).id),
      };
    },
    remove: deleteAt(api, (id) => path`/webhooks/${id}.json`),
    select: ({ body, headers }, { topic }) => (headers['x-shopify-topic'] === topic ? [body] : []),
  },
});
