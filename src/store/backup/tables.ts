/**
 * `settings` are read again until two readings agree, so that they fit each other. A `log` is read once, after them,
 * since its rows only ever come and go. `history` is a log that is taken on request.
 */
export type TableKind = 'settings' | 'log' | 'history';

/** Every table of D1 is here or in LEFT_OUT, which a test checks. Its columns are found at run time. */
export const BACKED_UP: Record<string, TableKind> = {
  api_keys: 'settings',
  credential_uses: 'settings',
  credentials: 'settings',
  destinations: 'settings',
  hooks: 'settings',
  routes: 'settings',
  subscriptions: 'settings',
  tags: 'settings',
  variables: 'settings',
  workflow_tags: 'settings',
  workflows: 'settings',
  audit_log: 'log',
  request_counts: 'log',
  versions: 'log',
  executions: 'history',
  requests: 'history',
};

export const LEFT_OUT: Record<string, string> = {
  d1_migrations: 'The instance has its own.',
  ended_sessions: 'A session lasts a week, on one instance.',
  restores: 'It tells of the instance, not of its data.',
  tallies: 'They are counted anew from the history.',
  test_listeners: 'A listener lasts two minutes.',
};

/** Conditions on the rows that are taken. */
export const ONLY: Record<string, string> = {
  // Its coordinator lists an unfinished execution anew. One that began after its copy would be listed for ever.
  executions: 'stopped_at IS NOT NULL',
};
