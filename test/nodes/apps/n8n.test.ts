import { relayed } from './cases.ts';
import { testApp, testEveryOperationHasACase } from './harness.ts';

const ids = { workflowId: 'w', executionId: 'e', credentialId: 'c', credentialTypeName: 'slackApi' };
const content = { name: 'n', data: '{"a":1}', workflowObject: '{"id":"old","name":"W"}' };
const written = { json: { name: 'W', nodes: [], connections: {}, settings: {} } };
const listed = { query: { limit: '100' }, reply: { data: [{ id: 'answer' }], nextCursor: null } };

const CALLS = {
  'workflow.getAll': { to: 'GET /workflows', ...listed },
  'workflow.get': { to: 'GET /workflows/w' },
  'workflow.create': { to: 'POST /workflows', ...written },
  'workflow.update': { to: 'PUT /workflows/w', ...written },
  'workflow.delete': { to: 'DELETE /workflows/w' },
  'workflow.activate': { to: 'POST /workflows/w/activate', json: {} },
  'workflow.deactivate': { to: 'POST /workflows/w/deactivate' },
  'execution.getAll': { to: 'GET /executions', ...listed },
  'execution.get': { to: 'GET /executions/e' },
  'execution.delete': { to: 'DELETE /executions/e' },
  'credential.create': { to: 'POST /credentials', json: { name: 'n', type: 'slackApi', data: { a: 1 } } },
  'credential.delete': { to: 'DELETE /credentials/c' },
  'credential.getSchema': { to: 'GET /credentials/schema/slackApi' },
};

testApp(
  {
    type: 'n8n',
    version: 1,
    credential: (baseUrl) => ['n8nApi', { baseUrl, apiKey: 'key' }],
    headers: { 'x-n8n-api-key': 'key' },
    parameters: { ...ids, ...content },
  },
  Object.fromEntries(
    Object.entries(CALLS).map(([name, call]) => {
      const [resource, operation] = name.split('.');
      return [`${name} calls ${call.to}`, relayed({ resource, operation }, call)];
    }),
  ),
);

testEveryOperationHasACase('n8n', 1);
