import { Instance } from '../instance.ts';
import { exampleWorkflow } from '../package-root.ts';

/** Publishes examples/hello.json and gives a command that calls it. */
export async function publishExample(url: string, adminKey: string): Promise<string> {
  const instance = new Instance(new URL(url), adminKey);
  const { id } = await instance.call<{ id: string }>('POST', '/workflows', JSON.parse(exampleWorkflow()));
  await instance.call('POST', `/workflows/${id}/activate`);
  return `curl ${url}/webhook/hello -H 'Content-Type: application/json' -d '{"name":"Ada"}'`;
}
