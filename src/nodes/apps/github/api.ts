import { type Api, byLink, path } from '../executor/index.ts';
import { asObjects, idOrLink } from '../values.ts';

/** The wait that GitHub asks for after a secondary rate limit without a retry time. */
const PAUSE_MS = 60_000;

export const githubApi: Api = {
  name: 'GitHub',
  credentials: { accessToken: 'githubApi', oAuth2: 'githubOAuth2Api' },
  baseUrl: ({ baseUrl, server }) => String(baseUrl || server || 'https://api.github.com'),
  headers: { accept: 'application/vnd.github+json', 'x-github-api-version': '2022-11-28' },
  paging: byLink({ size: 'per_page', max: 100 }),
  fault({ message, errors }, { status, headers }) {
    if (status < 400 || typeof message !== 'string') return undefined;
    const causes = asObjects(errors).map((cause) => cause.message ?? `${cause.field} is ${cause.code}`);
    const fault = { message: [message, ...causes].join(': ') };
    if (status === 404) return { ...fault, description: 'GitHub also says so of what the token may not see.' };
    // A rate limit is often a 403.
    if (status !== 429 && !/rate limit/i.test(message)) return fault;
    if (headers.has('retry-after')) return { ...fault, throttled: true };
    const resetMs = Number(headers.get('x-ratelimit-reset')) * 1000 - Date.now();
    return {
      ...fault,
      throttled: { ms: headers.get('x-ratelimit-remaining') === '0' ? Math.max(resetMs, 1000) : PAUSE_MS },
    };
  },
};

export const inRepository = {
  owner: idOrLink(/\/\/[^/]+\/([^/?#\s]+)/),
  repository: idOrLink(/\/\/[^/]+\/[^/]+\/([^/?#\s]+?)(?:\.git)?(?:[/?#\s]|$)/),
};

export function repositoryPath({ owner, repository }: { owner: string; repository: string }): string {
  return path`/repos/${owner}/${repository}`;
}
