import { asObject } from '../../../workflow/json.ts';
import { type Api, createCaller, path } from '../executor/index.ts';
import { names, optionalText } from '../values.ts';
import { defineHookTrigger, deleteAt } from './trigger.ts';

const api: Api = {
  name: 'Stripe',
  credentials: { apiKey: 'stripeApi' },
  baseUrl: 'https://api.stripe.com/v1',
  fault: ({ error }) => (error ? { message: String(asObject(error).message) } : undefined),
};

const endpointPath = (id: string): string => path`/webhook_endpoints/${id}`;

export const stripeTrigger = defineHookTrigger({
  type: 'n8n-nodes-base.stripeTrigger',
  versions: [1],
  summary: 'Starts on an event in a Stripe account.',
  api,
  parameters: {
    events: names().default([]).describe('Such as invoice.paid, or * for all.'),
    apiVersion: optionalText(),
  },
  hook: {
    scheme: 'stripe',
    async register(context) {
      const { url, parameters, previous } = context;
      const { call } = await createCaller(api, context);
      const form = { url, enabled_events: { ...parameters.events } };
      // An update in place keeps Stripe's pending retries, but cannot change the API version.
      // Stripe disables an endpoint that has failed for days, so the update enables the endpoint again.
      if (previous && previous.parameters.apiVersion === parameters.apiVersion) {
        const request = {
          method: 'POST',
          path: endpointPath(previous.id),
          body: { form: { ...form, disabled: false } },
          tolerate: [404],
        };
        if ((await call(request)).id) return { id: previous.id };
      }
      const body = { form: { ...form, api_version: parameters.apiVersion } };
      const { id, secret } = await call({ method: 'POST', path: '/webhook_endpoints', body });
      return { id: String(id), secret: String(secret ?? '') };
    },
    remove: deleteAt(api, endpointPath),
    select: ({ body }, { events }) => (events.includes('*') || events.includes(String(body.type)) ? [body] : []),
  },
});
