import { Command } from 'commander';
import { collect, command, type InstanceOptions, timeParser, withInstance } from './command.ts';
import { connect, findWorkflowId } from './instance.ts';
import { print, table, warn } from './output.ts';

interface Key {
  id: string;
  name: string;
  hint: string;
  scopes: string[];
  status: string;
  expiresAt: string | null;
  lastUsedAt: string | null;
}

const CREATE_EXAMPLE = 'weir keys create Shop --scope workflow:trigger --workflow "New order" --expires 90d';

const list = withInstance(command('list', 'List the keys.', 'weir keys list')).action(async (options) => {
  const data = await connect(options).list<Key>('/keys');
  const rows = data.map(({ id, name, hint, status, expiresAt, lastUsedAt, scopes }) => [
    ...[id, name, `…${hint}`, status],
    ...[expiresAt ?? 'never', lastUsedAt ?? 'never', scopes.join(' ')],
  ]);
  print(options, { data }, () => table([['ID', 'NAME', 'KEY', 'STATUS', 'EXPIRES', 'LAST USED', 'SCOPES'], ...rows]));
});

const create = withInstance(command('create', 'Make a key, and print it once.', CREATE_EXAMPLE))
  .argument('<name>', 'what it is for')
  .requiredOption('--scope <scope>', 'what it may do: "resource:action", "resource:*" or "*"; repeat for more', collect)
  .option('--workflow <workflow>', 'limit it to this workflow, by id or name; repeat for more', collect)
  .option('--expires <time>', 'a span such as 90d, or a time in ISO 8601', timeParser('ahead'))
  .action(async (name, options: InstanceOptions & { scope: string[]; workflow?: string[]; expires?: string }) => {
    const instance = connect(options);
    const created = await instance.call<Key & { key: string }>('POST', '/keys', {
      name,
      scopes: options.scope.flatMap((scopes) => scopes.split(/[\s,]+/)),
      workflowIds: options.workflow && (await Promise.all(options.workflow.map((id) => findWorkflowId(instance, id)))),
      expiresAt: options.expires,
    });
    print(options, created, () => [created.key]);
    if (!options.json) warn(`Keep this key now, since it is not shown again. Its id is ${created.id}.`);
  });

const revoke = withInstance(command('revoke', 'Revoke a key.', 'weir keys revoke 4fT0aGm1QwXz9LpB'))
  .argument('<id>', 'its id, as "weir keys list" shows it')
  .action(async (id, options) => {
    const revoked = await connect(options).call<Key>('DELETE', `/keys/${encodeURIComponent(id)}`);
    print(options, revoked, () => [`The key "${revoked.name}" is revoked.`]);
  });

const scopes = withInstance(command('scopes', 'List the scopes and their routes.', 'weir keys scopes')).action(
  async (options) => {
    const { data } = await connect(options).call<{ data: { scope: string; routes: string[] }[] }>(
      'GET',
      '/keys/scopes',
    );
    print(options, { data }, () => table(data.map(({ scope, routes }) => [scope, routes.join(', ')])));
  },
);

export const keysCommand = new Command('keys')
  .description('List, make and revoke API keys. Each takes --json.')
  .addHelpText('after', `\nExample:\n  ${CREATE_EXAMPLE}`)
  .addCommand(list, { isDefault: true })
  .addCommand(create)
  .addCommand(revoke)
  .addCommand(scopes);
