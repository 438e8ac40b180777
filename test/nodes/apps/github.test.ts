import { expect } from 'vitest';
import { located, relayed } from './cases.ts';
import { testApp, testEveryOperationHasACase } from './harness.ts';

const at = (method: string, below: string) => `${method} /repos/o/r${below}`;
const file = { resource: 'file', filePath: '/docs/a #1.txt', commitMessage: 'm' };
const contents = '/contents/docs/a #1.txt';
const lists = (parameters: object, to: string, query = {}) =>
  relayed(parameters, { to, query: { per_page: '50', ...query }, reply: [{ id: 'answer' }] });
const ABOUT = {
  get: '',
  getLicense: '/license',
  getProfile: '/community/profile',
  listPopularPaths: '/traffic/popular/paths',
  listReferrers: '/traffic/popular/referrers',
};
const release = { resource: 'release', release_id: '1' };
const review = { resource: 'review', pullRequestNumber: 1 };

testApp(
  {
    type: 'github',
    version: 1,
    credential: (server) => ['githubApi', { server, accessToken: 'ghp' }],
    headers: { authorization: 'Bearer ghp', 'x-github-api-version': '2022-11-28' },
    parameters: {
      owner: located('https://github.com/o', 'url'),
      repository: located('https://github.com/o/r.git', 'url'),
    },
  },
  {
    'a file joins the item': {
      parameters: { ...file, operation: 'get', additionalParameters: { reference: 'dev' } },
      input: [{ kept: 1 }],
      calls: [
        {
          to: at('GET', contents),
          query: { ref: 'dev' },
          reply: { path: 'docs/a.txt', encoding: 'base64', content: 'aG\nk=\n' },
        },
      ],
      output: [{ kept: 1 }],
      binary: { data: { fileName: 'a.txt', directory: 'docs', content: 'hi' } },
    },
    'a file above 1 MB is fetched raw': {
      parameters: { ...file, operation: 'get' },
      calls: [
        { to: at('GET', contents), reply: { path: 'a.csv', encoding: 'none', content: '' } },
        { to: at('GET', contents), headers: { accept: 'application/vnd.github.raw+json' }, answer: { body: 'large' } },
      ],
      output: [{}],
      binary: { data: { mimeType: 'text/csv', content: 'large' } },
    },
    'a file is read as JSON': relayed(
      { ...file, operation: 'get', asBinaryProperty: false },
      { to: at('GET', contents) },
    ),
    'a path cannot leave the repository': {
      parameters: { ...file, operation: 'get', filePath: '../../x' },
      calls: [],
      error: /"\.\."/,
    },
    'text is committed': relayed(
      { ...file, fileContent: 'hi there' },
      { to: at('PUT', contents), json: { message: 'm', content: 'aGkgdGhlcmU=' } },
    ),
    'text that is base64 is not encoded again': relayed(
      { ...file, fileContent: 'aGk=' },
      { to: at('PUT', contents), json: { message: 'm', content: 'aGk=' } },
    ),
    'an edit names the blob on its branch': {
      parameters: {
        ...file,
        operation: 'edit',
        binaryData: true,
        additionalParameters: { branch: { branch: 'b' }, author: { name: 'n', email: 'e' } },
      },
      files: { data: { content: 'hi' } },
      calls: [
        { to: at('GET', contents), query: { ref: 'b' }, reply: { sha: 'S' } },
        {
          to: at('PUT', contents),
          json: { message: 'm', content: 'aGk=', sha: 'S', branch: 'b', author: { name: 'n', email: 'e' } },
        },
      ],
      output: [{}],
    },
    'a file is deleted': {
      parameters: { ...file, operation: 'delete' },
      calls: [
        { to: at('GET', contents), reply: { sha: 'S' } },
        { to: at('DELETE', contents), json: { message: 'm', sha: 'S' } },
      ],
      output: [{}],
    },
    'the root folder is listed': relayed(
      { resource: 'file', operation: 'list' },
      { to: at('GET', '/contents'), reply: [{ id: 'answer' }] },
    ),
    'an issue is opened': relayed(
      { title: 't', labels: [{ label: 'bug' }], assignees: { assignee: '' } },
      { to: at('POST', '/issues'), json: { title: 't', body: '', labels: ['bug'], assignees: [] } },
    ),
    'an issue is closed': relayed(
      { operation: 'edit', issueNumber: '2', editFields: { state: 'closed' } },
      { to: at('PATCH', '/issues/2'), json: { state: 'closed' } },
    ),
    'an issue gets a comment': relayed(
      { operation: 'createComment', issueNumber: 2, body: 'b' },
      { to: at('POST', '/issues/2/comments'), json: { body: 'b' } },
    ),
    'an issue is read': relayed({ operation: 'get', issueNumber: 2 }, { to: at('GET', '/issues/2') }),
    'an issue is locked': relayed(
      { operation: 'lock', issueNumber: 2 },
      { to: at('PUT', '/issues/2/lock'), json: { lock_reason: 'resolved' }, answer: { status: 204 } },
      { input: [{ id: 'answer' }] },
    ),
    'issues are read along their links': {
      parameters: {
        resource: 'repository',
        returnAll: true,
        getRepositoryIssuesFilters: { state: 'all', assignee: '' },
      },
      calls: [
        {
          to: at('GET', '/issues'),
          query: { state: 'all', per_page: '100' },
          answer: (url) => ({ json: [{ n: 1 }], headers: { link: `<${url}/more>; rel="next"` } }),
        },
        { to: 'GET /more', reply: [{ n: 2 }] },
      ],
      output: [{ n: 1 }, { n: 2 }],
    },
    'pull requests are listed': lists({ resource: 'repository', operation: 'getPullRequests' }, at('GET', '/pulls')),
    ...Object.fromEntries(
      Object.entries(ABOUT).map(([operation, below]) => [
        `a repository answers ${operation}`,
        relayed({ resource: 'repository', operation }, { to: at('GET', below) }),
      ]),
    ),
    'a release is created': relayed(
      { ...release, releaseTag: 'v1', additionalFields: { draft: true } },
      { to: at('POST', '/releases'), json: { tag_name: 'v1', draft: true } },
    ),
    'a release is read': relayed({ ...release, operation: 'get' }, { to: at('GET', '/releases/1') }),
    'a release is changed': relayed(
      { ...release, operation: 'update', additionalFields: { name: 'n' } },
      { to: at('PATCH', '/releases/1'), json: { name: 'n' } },
    ),
    'a release is deleted': relayed(
      { ...release, operation: 'delete' },
      { to: at('DELETE', '/releases/1'), answer: { status: 204 } },
      { output: [{ success: true }] },
    ),
    'releases are listed': lists({ ...release, operation: 'getAll' }, at('GET', '/releases')),
    'a pull request is opened': relayed(
      { resource: 'pullRequest', base: 'a', head: 'b', title: 't' },
      { to: at('POST', '/pulls'), json: { base: 'a', head: 'b', title: 't', body: '', draft: false } },
    ),
    'a pull request is read': relayed(
      { ...review, resource: 'pullRequest', operation: 'get' },
      { to: at('GET', '/pulls/1') },
    ),
    'changes are requested': relayed(
      { ...review, event: 'requestChanges', body: 'b' },
      { to: at('POST', '/pulls/1/reviews'), json: { event: 'REQUEST_CHANGES', body: 'b' } },
    ),
    'a review is read': relayed(
      { ...review, operation: 'get', reviewId: '2' },
      { to: at('GET', '/pulls/1/reviews/2') },
    ),
    'reviews are listed': lists({ ...review, operation: 'getAll' }, at('GET', '/pulls/1/reviews')),
    "a user's repositories are listed": lists({ resource: 'user' }, 'GET /users/o/repos'),
    "an organisation's repositories are listed": lists({ resource: 'organization' }, 'GET /orgs/o/repos'),
    'a workflow is started': relayed(
      { resource: 'workflow', workflowId: located(12), inputs: '{"a":1}' },
      {
        to: at('POST', '/actions/workflows/12/dispatches'),
        json: { ref: 'main', inputs: { a: 1 } },
        answer: { status: 204 },
      },
      { output: [{}] },
    ),
    'a rate limit that is a 403 is waited out': {
      parameters: { operation: 'get', issueNumber: 2 },
      calls: [
        {
          to: at('GET', '/issues/2'),
          answer: { status: 403, json: { message: 'You have exceeded a secondary rate limit' } },
        },
        { to: at('GET', '/issues/2') },
      ],
      output: [{}],
      check: ({ waits }) => expect(waits[0].until).toBe(Date.UTC(2030, 0, 1) + 60_000),
    },
    'a refusal names the field': {
      parameters: { operation: 'get', issueNumber: 2 },
      calls: [
        {
          to: at('GET', '/issues/2'),
          answer: {
            status: 422,
            json: { message: 'Validation Failed', errors: [{ field: 'title', code: 'missing' }] },
          },
        },
      ],
      error: /Validation Failed: title is missing/,
    },
  },
);

testEveryOperationHasACase('github', 1);
