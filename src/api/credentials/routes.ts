import { gt } from 'drizzle-orm';
import { z } from 'zod';
import { CREDENTIAL_TYPES } from '../../nodes/credential-types.ts';
import { d1, database } from '../../store/database.ts';
import { credentials } from '../../store/schema/credentials.ts';
import { getOwn } from '../../workflow/json.ts';
import { credentialAnswer } from '../answers.ts';
import { jsonObjectBody } from '../body.ts';
import { invalidRequest, notFound } from '../errors.ts';
import { byId, pageOf, pageQuery, paginate } from '../paging.ts';
import { route } from '../route.ts';
import { nameSchema } from '../workflows/draft.ts';
import {
  type CredentialRow,
  createCredential,
  deleteCredential,
  prepareData,
  presentCredential,
  requireCredential,
  updateCredential,
} from './changes.ts';

const credentialBody = z.object({
  name: nameSchema,
  type: nameSchema,
  data: jsonObjectBody,
});

export const credentialRoutes = [
  route({
    method: 'GET',
    path: '/credentials',
    summary: 'List credentials, without their data',
    scope: 'credential:list',
    query: pageQuery,
    answer: pageOf(credentialAnswer),
    async handle({ env, query }) {
      const db = await database(env);
      const { id, name, type, createdAt, updatedAt } = credentials;
      const page = await paginate<Omit<CredentialRow, 'data'>, string>(query, {
        ...byId,
        read: ({ after = '', limit }) =>
          d1(
            db
              .select({ id, name, type, createdAt, updatedAt })
              .from(credentials)
              .where(gt(id, after))
              .orderBy(id)
              .limit(limit),
          ),
      });
      return { ...page, data: page.data.map(presentCredential) };
    },
  }),
  route({
    method: 'POST',
    path: '/credentials',
    summary: 'Store a credential',
    scope: 'credential:create',
    body: credentialBody,
    answer: credentialAnswer,
    handle: async ({ env, body }) => presentCredential(await createCredential(env, body)),
  }),
  route({
    method: 'GET',
    path: '/credentials/types',
    summary: 'List the types of credential that Weir knows',
    scope: 'credential:list',
    answer: pageOf(z.object({ type: z.string() })),
    handle: () => ({ data: Object.keys(CREDENTIAL_TYPES).map((type) => ({ type })), nextCursor: null }),
  }),
  route({
    method: 'GET',
    path: '/credentials/schema/:type',
    summary: 'Describe the data of a type of credential, as JSON Schema',
    scope: 'credential:list',
    handle({ params: { type } }) {
      const schema = getOwn(CREDENTIAL_TYPES, type);
      if (!schema) throw notFound('type of credential', type);
      return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    },
  }),
  route({
    method: 'GET',
    path: '/credentials/:id',
    summary: 'Read a credential, without its data',
    scope: 'credential:read',
    answer: credentialAnswer,
    handle: async ({ env, params }) => presentCredential(await requireCredential(env, params.id)),
  }),
  route({
    method: 'PATCH',
    path: '/credentials/:id',
    summary: 'Rename a credential, or change its data',
    scope: 'credential:update',
    body: credentialBody.partial().extend({
      isPartialData: z
        .boolean()
        .default(false)
        .describe('Keeps the fields that `data` leaves out; `null` removes one.'),
    }),
    answer: credentialAnswer,
    async handle({ env, params, body: { isPartialData, ...changes } }) {
      const row = await requireCredential(env, params.id);
      if (changes.type !== undefined && changes.type !== row.type && (!changes.data || isPartialData)) {
        throw invalidRequest('A change of "type" needs all of the new "data".');
      }
      if (changes.data)
        changes.data = await prepareData(env, row, { type: changes.type, data: changes.data, isPartialData });
      return presentCredential(await updateCredential(env, row, changes));
    },
  }),
  route({
    method: 'DELETE',
    path: '/credentials/:id',
    summary: 'Delete a credential',
    scope: 'credential:delete',
    answer: credentialAnswer,
    async handle({ env, params }) {
      const row = await requireCredential(env, params.id);
      await deleteCredential(env, row);
      return presentCredential(row);
    },
  }),
];
