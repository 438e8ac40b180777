import { createHash } from 'node:crypto';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, text } from '../../fields.ts';
import { type Api, createCaller, path } from '../executor/index.ts';
import { asObjects } from '../values.ts';
import { defineHookTrigger, deleteAt } from './trigger.ts';

const api: Api = {
  name: 'Typeform',
  credentials: { accessToken: 'typeformApi', oAuth2: 'typeformOAuth2Api' },
  baseUrl: 'https://api.typeform.com',
  fault: ({ code, description }, { status }) =>
    status >= 400 && code ? { message: String(description ?? code) } : undefined,
};

export const typeformTrigger = defineHookTrigger({
  type: 'n8n-nodes-base.typeformTrigger',
  versions: [1, 1.1],
  summary: 'Starts when a Typeform form is submitted.',
  api,
  parameters: {
    formId: text(),
    simplifyAnswers: flag().default(true).describe('Give each answer as a plain value, under its question.'),
    onlyAnswers: flag().default(true),
  },
  hook: {
    scheme: 'typeform',
    async register(context) {
      const { url, secret, parameters } = context;
      const { call } = await createCaller(api, context);
      const tag = `weir-${createHash('sha256').update(url).digest('hex').slice(0, 16)}`;
      const id = path`/forms/${parameters.formId}/webhooks/${tag}`;
      await call({ method: 'PUT', path: id, json: { url, secret, enabled: true, verify_ssl: true } });
      return { id };
    },
    remove: deleteAt(api, (id) => id),
    select({ body }, { simplifyAnswers, onlyAnswers }, version) {
      if (!body.form_response) return [];
      const response = asObject(body.form_response);
      if (!simplifyAnswers && !onlyAnswers) return [body];
      const answers = simplifyAnswers
        ? byQuestion(response)
        : Object.fromEntries(
            asObjects(response.answers).map((answer, index) => [
              version < 1.1 ? index : asObject(answer.field).id,
              answer,
            ]),
          );
      return [onlyAnswers ? answers : { ...body, form_response: { ...response, answers } }];
    },
  },
});

function byQuestion({ definition, answers }: JsonObject): JsonObject {
  // A title refers to earlier answers in double braces, which would end an expression that contains the title.
  const titles = new Map(
    asObjects(asObject(definition).fields).map(({ id, title }) => [
      id,
      String(title).replaceAll('{{', '[').replaceAll('}}', ']'),
    ]),
  );
  const plainValue = (answer: JsonObject): Json => {
    const value = answer[String(answer.type)] ?? null;
    const { label, labels, other } = asObject(value);
    return Array.isArray(labels) ? [...labels, ...(other ? [other] : [])] : (label ?? other ?? value);
  };
  return Object.fromEntries(
    asObjects(answers).map((answer) => [
      titles.get(asObject(answer.field).id) ?? asObject(answer.field).id,
      plainValue(answer),
    ]),
  );
}
