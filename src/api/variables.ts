import { eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Env } from '../env.ts';
import { d1, database, type Statement, violates } from '../store/database.ts';
import { newId } from '../store/ids.ts';
import { variables } from '../store/schema/variables.ts';
import { workflows } from '../store/schema/workflows.ts';
import { writeAndAnnounce } from './announce.ts';
import { type VariableAnswer, variableAnswer } from './answers.ts';
import { ApiError, notFound } from './errors.ts';
import { pageOf, pageQuery, readTablePage } from './paging.ts';
import { route } from './route.ts';

type Variable = typeof variables.$inferSelect;

const variableBody = z.object({
  key: z.string().max(50).regex(/^\w+$/, 'may hold only letters, digits and underscores'),
  value: z.string().max(10_000),
});

export const variableRoutes = [
  route({
    method: 'GET',
    path: '/variables',
    summary: 'List variables',
    scope: 'variable:list',
    query: pageQuery.extend({ state: z.literal('empty').optional() }),
    answer: pageOf(variableAnswer),
    async handle({ env, query }) {
      const page = await readTablePage(env, variables, query, query.state && eq(variables.value, ''));
      return { ...page, data: page.data.map(present) };
    },
  }),
  route({
    method: 'POST',
    path: '/variables',
    summary: 'Create a variable, which expressions read from $vars',
    scope: 'variable:create',
    body: variableBody,
    status: 201,
    answer: variableAnswer,
    async handle({ env, body }) {
      const variable = { id: newId(), ...body };
      await write(env, (await database(env)).insert(variables).values(variable), body.key);
      return present(variable);
    },
  }),
  route({
    method: 'GET',
    path: '/variables/:id',
    summary: 'Read a variable',
    scope: 'variable:list',
    answer: variableAnswer,
    handle: async ({ env, params }) => present(await requireVariable(env, params.id)),
  }),
  route({
    method: 'PUT',
    path: '/variables/:id',
    summary: 'Change a variable',
    scope: 'variable:update',
    body: variableBody,
    status: 204,
    async handle({ env, params: { id }, body }) {
      await requireVariable(env, id);
      await write(env, (await database(env)).update(variables).set(body).where(eq(variables.id, id)), body.key);
    },
  }),
  route({
    method: 'DELETE',
    path: '/variables/:id',
    summary: 'Delete a variable',
    scope: 'variable:delete',
    status: 204,
    async handle({ env, params: { id } }) {
      const { key } = await requireVariable(env, id);
      await write(env, (await database(env)).delete(variables).where(eq(variables.id, id)), key);
    },
  }),
];

function present(variable: Variable): VariableAnswer {
  return { ...variable, type: 'string' };
}

async function requireVariable(env: Env, id: string): Promise<Variable> {
  const db = await database(env);
  const variable = await d1(db.select().from(variables).where(eq(variables.id, id)).get());
  if (!variable) throw notFound('variable', id);
  return variable;
}

async function write(env: Env, statement: Statement, key: string): Promise<void> {
  try {
    await writeAndAnnounce(env, statement, eq(workflows.usesVariables, true));
  } catch (error) {
    if (!violates(error, 'variables.key')) throw error;
    throw new ApiError(409, 'name_taken', `The variable "${key}" exists already.`);
  }
}
