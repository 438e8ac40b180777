import { z } from 'zod';
import { generateToken } from '../../gateway/auth/token.ts';
import { DAY_SECONDS } from '../../lib/time.ts';
import { unsealCredential } from '../../store/credentials.ts';
import { credentialAnswer } from '../answers.ts';
import { notFound } from '../errors.ts';
import { route } from '../route.ts';
import { nameSchema } from '../workflows/draft.ts';
import { createCredential, presentCredential, requireCredential, updateCredential } from './changes.ts';

const TYPE = 'webhookToken';
const MAX_OVERLAP_SECONDS = 30 * DAY_SECONDS;

const tokenAnswer = credentialAnswer.extend({ token: z.string() });

/** A token is a credential that holds only a hash, so it is listed and deleted as any other. */
export const webhookTokenRoutes = [
  route({
    method: 'POST',
    path: '/webhook-tokens',
    summary: 'Generate a token for a webhook, which is shown only in this answer',
    scope: 'credential:create',
    body: z.strictObject({ name: nameSchema }),
    answer: tokenAnswer,
    async handle({ env, body: { name } }) {
      const { token, hash } = generateToken();
      return { ...presentCredential(await createCredential(env, { name, type: TYPE, data: { hash } })), token };
    },
  }),
  route({
    method: 'POST',
    path: '/webhook-tokens/:id/rotate',
    summary: 'Replace a token, at once or after an overlap',
    scope: 'credential:update',
    body: z.strictObject({ overlapSeconds: z.number().min(0).max(MAX_OVERLAP_SECONDS).default(0) }),
    answer: tokenAnswer,
    async handle({ env, params: { id }, body: { overlapSeconds } }) {
      const row = await requireCredential(env, id);
      if (row.type !== TYPE) throw notFound('webhook token', id);
      const { token, hash } = generateToken();
      const expiresAt = new Date(Date.now() + overlapSeconds * 1000).toISOString();
      const previous = overlapSeconds > 0 ? { hash: String((await unsealCredential(env, row)).hash), expiresAt } : null;
      return { ...presentCredential(await updateCredential(env, row, { data: { hash, previous } })), token };
    },
  }),
];
