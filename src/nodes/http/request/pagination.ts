import { createHash } from 'node:crypto';
import { copyAsJson } from '../../../formats/exact-json.ts';
import { CutError, quoteStart } from '../../../workflow/cut-error.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../../../workflow/json.ts';
import type { ItemContext } from '../../definition.ts';
import { withFields } from '../body.ts';
import { isSuccess, type RequestOptions } from '../client.ts';
import { warnOfHeadersLeftBehind } from '../header-warnings.ts';
import type { Fields } from '../query.ts';
import { isSameHost, withoutSecrets } from '../redirects.ts';
import { byName, headersByName } from './build.ts';
import type { Page } from './page.ts';
import type { Pagination, RequestParameters } from './parameters.ts';

type Context = ItemContext<RequestParameters>;
type FetchedPage = { page: Page; isLast: boolean; digest: string };

const PREFIX = 'options.pagination.pagination';
/** These parameters are resolved for each page, with `$response`, `$request` and `$pageCount`. */
export const PAGE_EXPRESSIONS = ['nextURL', 'parameters', 'completeExpression'].map((name) => `${PREFIX}.${name}`);

const MAX_IDENTICAL_PAGES = 4;

/** Each page is a durable step, so after a wait or a crash the pages that are done are not fetched again. */
export async function fetchPages(
  context: Context,
  pagination: Pagination,
  first: RequestOptions,
  fetchPage: (request: RequestOptions, pageIndex: number) => Promise<Page>,
): Promise<Page[]> {
  checkSettings(pagination);
  const finalStatuses = finalStatusesOf(pagination);
  const accept = (status: number): boolean => (first.accept ?? isSuccess)(status) || finalStatuses.includes(status);
  const fetched: FetchedPage[] = [];
  for (;;) {
    const count = fetched.length;
    const current = await context.step(`page ${count}`, async (): Promise<FetchedPage> => {
      const request = await buildPageRequest(
        context,
        pagination,
        first,
        variablesOf(first, count, fetched.at(-1)?.page),
      );
      const page = await fetchPage({ ...request, accept }, count);
      if (page.format === 'text' && page.body === undefined) page.body = '';
      const isLast = await isComplete(context, pagination, page, variablesOf(first, count + 1, page));
      return { page, isLast, digest: digestOf(page) };
    });
    fetched.push(current);
    if (!current.isLast) checkProgress(fetched);
    if (current.isLast || (pagination.limitPagesFetched && fetched.length >= pagination.maxRequests)) {
      return fetched.map(({ page }) => page);
    }
    if (pagination.requestInterval > 0) {
      const until = context.scope.now() + pagination.requestInterval;
      await context.wait(`after page ${count}`, { reason: 'the interval between two pages', until });
    }
  }
}

function checkSettings({ paginationMode, parameters, paginationCompleteWhen, completeExpression }: Pagination): void {
  if (paginationMode === 'updateAParameterInEachRequest' && !parameters.parameters.some(({ name }) => name !== '')) {
    throw new NodeError('Pagination has no parameter to update.', {
      field: `${PREFIX}.parameters`,
      description: 'Add one, such as "page" with the value {{ $pageCount + 1 }}.',
    });
  }
  if (paginationCompleteWhen === 'other' && !completeExpression.startsWith('=')) {
    throw new NodeError('Pagination needs an expression that says when it is complete.', {
      field: `${PREFIX}.completeExpression`,
      description: 'Write one such as {{ !$response.body.next }}.',
    });
  }
}

function variablesOf({ url, method, query, headers, body }: RequestOptions, count: number, last?: Page): JsonObject {
  const sent = body && ('json' in body ? body.json : 'form' in body ? body.form : undefined);
  const $response = last ? { body: last.body, headers: last.headers, statusCode: last.statusCode } : {};
  const $request = copyAsJson({ url, uri: url, method, qs: query, headers, body: sent });
  return { $pageCount: count, $request, $response: $response as JsonObject };
}

async function buildPageRequest(
  context: Context,
  pagination: Pagination,
  first: RequestOptions,
  variables: JsonObject,
): Promise<RequestOptions> {
  if (pagination.paginationMode === 'responseContainsNextURL') {
    const next = await context.resolve(pagination.nextURL, { variables });
    return next === undefined || (!next && variables.$pageCount === 0) ? first : withUrl(first, next);
  }
  const { parameters } = pagination.parameters;
  const resolved = (await context.resolve(parameters as Json, { variables })) as typeof parameters;
  const rowsIn = (location: string): typeof parameters =>
    resolved.filter(({ type, value }) => type === location && value !== undefined);
  const updates = (location: string): Fields => byName(rowsIn(location));
  const json = first.body && 'json' in first.body && first.body.json;
  return {
    ...first,
    query: merge(first.query ?? {}, updates('qs')),
    headers: { ...first.headers, ...headersByName(rowsIn('headers'), context.scope.warn) },
    body: isObject(json) ? { json: merge(json, updates('body')) } : withFields(first.body, updates('body')),
  };
}

function withUrl(first: RequestOptions, next: unknown): RequestOptions {
  const url = typeof next === 'string' ? URL.parse(next) : null;
  if (!url) {
    const { shown, cutOff } = quoteStart(`${JSON.stringify(next)}.`, 200);
    throw new CutError(`The next URL is not valid: ${shown}`, cutOff, {
      field: `${PREFIX}.nextURL`,
      description: 'Give a whole URL, and let pagination be complete when the answer names none.',
    });
  }
  const query = Object.fromEntries(Object.entries(first.query ?? {}).filter(([name]) => !url.searchParams.has(name)));
  const request = { ...first, url: url.href, query };
  // The server chose this URL, so secrets are dropped for another host, as in a redirect.
  if (isSameHost(URL.parse(first.url) ?? url, url)) return request;
  const headers = withoutSecrets(Object.entries(first.headers ?? {}));
  if (first.warn)
    warnOfHeadersLeftBehind(Object.keys(first.headers ?? {}), (name) => Object.hasOwn(headers, name), url, first.warn);
  return { ...request, credential: undefined, headers };
}

function merge(base: Fields, updates: Fields): Fields {
  const merged = { ...base };
  for (const [name, value] of Object.entries(updates)) {
    const old = getOwn(base, name);
    setOwn(merged, name, isObject(old) && isObject(value) && !('toJSON' in value) ? merge(old, value) : value);
  }
  return merged;
}

async function isComplete(
  context: Context,
  pagination: Pagination,
  page: Page,
  variables: JsonObject,
): Promise<boolean> {
  const { paginationCompleteWhen, completeExpression } = pagination;
  if (paginationCompleteWhen === 'responseIsEmpty') return isEmpty(page);
  if (paginationCompleteWhen !== 'other') return finalStatusesOf(pagination).includes(page.statusCode);
  return Boolean(await context.resolve(completeExpression.trim(), { variables }));
}

function isEmpty({ body, file, statusCode }: Page): boolean {
  if (file) return file.bytes === 0;
  return statusCode === 204 || (Array.isArray(body) ? body.length === 0 : !body);
}

function finalStatusesOf({ paginationCompleteWhen, statusCodesWhenComplete }: Pagination): number[] {
  return paginationCompleteWhen === 'receiveSpecificStatusCodes' ? statusCodesWhenComplete.split(',').map(Number) : [];
}

/** A file's bytes are not in memory, so its ETag is compared. Files without an ETag never count as identical. */
function digestOf({ body, file, headers }: Page): string {
  const content = file ? (headers.etag ?? file.id) : (body ?? '');
  return createHash('sha256').update(JSON.stringify(content)).digest('base64');
}

function checkProgress(fetched: FetchedPage[]): void {
  const latest = fetched.slice(-MAX_IDENTICAL_PAGES);
  if (latest.length < MAX_IDENTICAL_PAGES || new Set(latest.map(({ digest }) => digest)).size > 1) return;
  throw new NodeError(`Pagination stopped, as ${MAX_IDENTICAL_PAGES} pages in a row were identical.`, {
    description: 'Check that each request asks for the next page, and when pagination is complete.',
  });
}
