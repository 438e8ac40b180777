import type { z } from 'zod';
import type { Env } from '../env.ts';
import type { Json } from '../workflow/json.ts';
import type { Caller } from './keys/rights.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export type ParameterNames<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParameterNames<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name extends `${infer Bare}{${string}`
      ? Bare
      : Name
    : never;

export interface RouteContext<Path extends string, Query, Body> {
  env: Env;
  request: Request;
  context: Pick<ExecutionContext, 'waitUntil'>;
  caller: Caller;
  /** The whole API, for the routes that describe it. */
  routes: readonly Route[];
  params: Record<ParameterNames<Path>, string>;
  query: Query;
  body: Body;
  /** The checked body as it was sent: a schema reorders keys. */
  sent: Json | undefined;
}

/** All that is known of a route, so that checks, scopes and documents come from one place. */
export interface Route<Path extends string = string, Query = unknown, Body = unknown> {
  method: Method;
  /** Below /api/v1, with parameters such as `:id`. */
  path: Path;
  summary: string;
  /** The scope that a key needs, as `resource:action`. */
  scope: `${string}:${string}`;
  query?: z.ZodType<Query>;
  /** An empty body is checked as `{}`. Without a schema the body is left unread. */
  body?: z.ZodType<Body>;
  /** The JSON of a success, for the OpenAPI document. The compiler checks `handle` against it. */
  answer?: z.ZodType;
  /** The status of a success; 200 by default. */
  status?: 201 | 202 | 204;
  /** Keeps a non-GET route out of the audit log: it changes nothing, or is one step of an audited operation. */
  audited?: false;
  /** Gives a Response, or a value to send as JSON. */
  handle(context: RouteContext<Path, Query, Body>): unknown;
}

/** A query as a client passes it: fields that are parsed from text take a boolean or a number directly. */
type QueryOf<Parsed, Sent> = {
  [Name in keyof Sent & keyof Parsed]?: unknown extends Sent[Name]
    ? Parsed[Name]
    : NonNullable<Parsed[Name]> extends boolean
      ? boolean
      : Sent[Name];
};

/** A route with what a client sends and gets. `types` exists only for the compiler. */
export interface Typed<Verb extends Method, Path extends string, Query, Body, Answer> extends Route {
  types?: { name: `${Verb} ${Path}`; query: Query; body: Body; answer: Answer };
}

type Answering<Answer> = [Answer] extends [never] ? unknown : Answer | Response | Promise<Answer | Response>;

/** Leave the result's type to be inferred, in lists too: the client's types come from it. */
export function route<
  Verb extends Method,
  Path extends string,
  Result extends Answering<Answer>,
  Query = unknown,
  Body = unknown,
  SentQuery = unknown,
  SentBody = never,
  Answer = never,
>(
  declared: Omit<Route, 'method' | 'path' | 'query' | 'body' | 'answer' | 'handle'> & {
    method: Verb;
    path: Path;
    query?: z.ZodType<Query, SentQuery>;
    body?: z.ZodType<Body, SentBody>;
    answer?: z.ZodType<Answer>;
    handle(context: RouteContext<Path, Query, Body>): Result;
  },
): NoInfer<
  Typed<
    Verb,
    Path,
    QueryOf<Query, SentQuery>,
    SentBody,
    [Answer] extends [never] ? Exclude<Awaited<Result>, Response> : Answer
  >
> {
  return declared as Route;
}
