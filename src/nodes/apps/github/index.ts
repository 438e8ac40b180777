import { flag, jsonObject, locator, options, text } from '../../fields.ts';
import { defineApp, limited, type Operation, operation, path } from '../executor/index.ts';
import { optionalText, succeeded } from '../values.ts';
import { githubApi, inRepository, repositoryPath } from './api.ts';
import { fileOperations } from './files.ts';
import { issueOperations, pullRequestOperations, reviewOperations } from './issues.ts';

const order = { state: optionalText(), sort: optionalText(), direction: optionalText() };
const people = { assignee: optionalText(), creator: optionalText(), mentioned: optionalText() };

const aboutRepository = (below: string, summary: string): Operation =>
  operation({ summary, parameters: inRepository, request: (given) => ({ path: repositoryPath(given) + below }) });

const repositoriesOf = (kind: string, summary: string): Operation =>
  operation({
    summary,
    parameters: { owner: inRepository.owner, ...limited() },
    request: ({ owner }) => ({ path: path`/${kind}/${owner}/repos` }),
    list: '',
  });

const repository = {
  getIssues: operation({
    summary: "Lists a repository's issues, which include its pull requests.",
    parameters: {
      ...inRepository,
      ...limited(),
      getRepositoryIssuesFilters: options({ ...order, ...people, labels: optionalText(), since: optionalText() }),
    },
    request: (given) => ({ path: `${repositoryPath(given)}/issues`, query: given.getRepositoryIssuesFilters }),
    list: '',
  }),
  getPullRequests: operation({
    summary: "Lists a repository's pull requests.",
    parameters: { ...inRepository, ...limited(), getRepositoryPullRequestsFilters: options(order) },
    request: (given) => ({ path: `${repositoryPath(given)}/pulls`, query: given.getRepositoryPullRequestsFilters }),
    list: '',
  }),
  get: aboutRepository('', 'Reads a repository.'),
  getLicense: aboutRepository('/license', "Reads a repository's licence."),
  getProfile: aboutRepository('/community/profile', "Reads a repository's community profile."),
  listPopularPaths: aboutRepository('/traffic/popular/paths', 'Lists the most visited paths of the last 14 days.'),
  listReferrers: aboutRepository('/traffic/popular/referrers', 'Lists the top referrers of the last 14 days.'),
};

const additionalFields = options({
  name: text().optional(),
  body: text().optional(),
  draft: flag().optional(),
  prerelease: flag().optional(),
  tag_name: optionalText(),
  target_commitish: optionalText(),
});
const inRelease = { ...inRepository, release_id: text() };
const releasePath = (given: { owner: string; repository: string; release_id: string }): string =>
  repositoryPath(given) + path`/releases/${given.release_id}`;

const release = {
  create: operation({
    summary: 'Creates a release.',
    parameters: { ...inRepository, releaseTag: text(), additionalFields },
    request: (given) => ({
      method: 'POST',
      path: `${repositoryPath(given)}/releases`,
      json: { ...given.additionalFields, tag_name: given.releaseTag },
    }),
  }),
  get: operation({
    summary: 'Reads a release.',
    parameters: inRelease,
    request: (given) => ({ path: releasePath(given) }),
  }),
  getAll: operation({
    summary: 'Lists releases.',
    parameters: { ...inRepository, ...limited() },
    request: (given) => ({ path: `${repositoryPath(given)}/releases` }),
    list: '',
  }),
  update: operation({
    summary: 'Changes a release.',
    parameters: { ...inRelease, additionalFields },
    request: (given) => ({ method: 'PATCH', path: releasePath(given), json: given.additionalFields }),
  }),
  delete: operation({
    summary: 'Deletes a release.',
    parameters: inRelease,
    request: (given) => ({ method: 'DELETE', path: releasePath(given) }),
    result: succeeded,
  }),
};

const dispatch = operation({
  summary: 'Starts a workflow of GitHub Actions.',
  parameters: {
    ...inRepository,
    workflowId: locator(),
    ref: locator().default('main'),
    inputs: jsonObject().default({}),
  },
  request: (given) => ({
    method: 'POST',
    path: repositoryPath(given) + path`/actions/workflows/${given.workflowId}/dispatches`,
    json: { ref: given.ref, inputs: given.inputs },
  }),
});

export const github = defineApp({
  type: 'n8n-nodes-base.github',
  versions: [1, 1.1],
  summary: 'Works with the files, issues and releases of GitHub repositories.',
  api: githubApi,
  resources: {
    issue: issueOperations,
    file: fileOperations,
    repository,
    release,
    pullRequest: pullRequestOperations,
    review: reviewOperations,
    user: { getRepositories: repositoriesOf('users', "Lists a user's public repositories.") },
    organization: { getRepositories: repositoriesOf('orgs', "Lists an organisation's repositories.") },
    workflow: { dispatch },
  },
});
