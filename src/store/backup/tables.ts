/**
 * `settings` tables are reread until two readings agree, so that they are consistent. A `log` is read once, after them,
 * since its rows are only inserted and deleted. `history` is a log that is backed up only on request.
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
  restores: 'It describes the instance, not its data.',
  tallies: 'The overview counts them again from the history.',
  test_listeners: 'A listener lasts two minutes.',
};

/** Conditions on the rows that are taken. */
export const ROW_FILTERS: Record<string, string> = {
  // A restored coordinator writes its unfinished executions to the history again. An execution that began after the
  // coordinator was copied would stay listed as unfinished for ever.
  executions: 'stopped_at IS NOT NULL',
};
